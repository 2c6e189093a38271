package io.github.dnsdiscovery.spring.internal.mongodb;

import static org.assertj.core.api.Assertions.assertThat;

import com.mongodb.ServerAddress;
import com.mongodb.connection.ClusterConnectionMode;
import com.mongodb.connection.ClusterDescription;
import com.mongodb.connection.ClusterId;
import com.mongodb.connection.ServerConnectionState;
import com.mongodb.connection.ServerDescription;
import com.mongodb.connection.ServerType;
import com.mongodb.event.ClusterClosedEvent;
import com.mongodb.event.ClusterDescriptionChangedEvent;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.function.ThrowingConsumer;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class ReplicaSetMembersListenerTest {

    private static final String WARNING = "is in DNS any more";

    @AutoClose
    final LiveZone zone = new LiveZone("db SRV 0 0 27017 a", "db SRV 0 0 27017 b");

    final ClusterId client = new ClusterId();

    /** Uses an srv service, because a mongodb+srv service waits a minute between two lookups that a client causes. */
    private void run(ThrowingConsumer<DiscoveredService> test) {
        zone.runner()
                .withPropertyValues("discovery.services.orders.uri=srv://db.example.com")
                .run(context ->
                        test.accept(context.getBean(DiscoveredServices.class).get("orders")));
    }

    private static ClusterDescription cluster(ServerType type, String... hosts) {
        return new ClusterDescription(
                ClusterConnectionMode.MULTIPLE,
                type.getClusterType(),
                Stream.of(hosts)
                        .map(host -> ServerDescription.builder()
                                .address(new ServerAddress(host + ".example.com"))
                                .state(ServerConnectionState.CONNECTED)
                                .ok(true)
                                .type(type)
                                .build())
                        .toList());
    }

    private ReplicaSetMembersListener connect(DiscoveredService service, ClusterDescription cluster) {
        ReplicaSetMembersListener listener = new ReplicaSetMembersListener(service);
        listener.clusterDescriptionChanged(
                new ClusterDescriptionChangedEvent(client, cluster, cluster(ServerType.UNKNOWN)));
        return listener;
    }

    /** Returns once the listeners that the service already has were told of the change. */
    private void awaitChange(DiscoveredService service, Runnable trigger, String record) {
        CompletableFuture<EndpointChange> notified = new CompletableFuture<>();
        service.addListener(notified::complete);
        zone.publish(record);
        trigger.run();
        notified.orTimeout(30, TimeUnit.SECONDS).join();
    }

    private void moveTo(DiscoveredService service, String host) {
        awaitChange(service, () -> service.refresh().join(), "db SRV 0 0 27017 " + host);
    }

    @Test
    void twoClientsGetOneWarningWhenTheLastKnownMemberLeavesDns(CapturedOutput output) {
        run(service -> {
            connect(service, cluster(ServerType.REPLICA_SET_SECONDARY, "a", "b"));
            connect(service, cluster(ServerType.REPLICA_SET_SECONDARY, "a", "b"));
            moveTo(service, "b");
            assertThat(output.getAll()).doesNotContain(WARNING);
            moveTo(service, "c");
            moveTo(service, "d");
        });
        assertThat(output.getAll())
                .containsOnlyOnce(WARNING)
                .contains("DNS lists [c.example.com:27017]", "Operations still go");
    }

    @Test
    void losingEveryMemberHasTheRecordsReadAgain(CapturedOutput output) {
        run(service -> {
            ClusterDescription before = cluster(ServerType.REPLICA_SET_PRIMARY, "a");
            ReplicaSetMembersListener listener = connect(service, before);
            var removed =
                    new ClusterDescriptionChangedEvent(client, cluster(ServerType.REPLICA_SET_GHOST, "a"), before);
            awaitChange(service, () -> listener.clusterDescriptionChanged(removed), "db SRV 0 0 27017 c");
        });
        assertThat(output.getAll()).contains(WARNING, "operations will fail");
    }

    @Test
    void routersAliasesAndClosedClientsGetNoWarning(CapturedOutput output) {
        run(service -> {
            connect(service, cluster(ServerType.SHARD_ROUTER, "a", "b"));
            connect(service, cluster(ServerType.REPLICA_SET_PRIMARY, "announced-name"));
            connect(service, cluster(ServerType.REPLICA_SET_PRIMARY, "a"))
                    .clusterClosed(new ClusterClosedEvent(client));
            moveTo(service, "c");
        });
        assertThat(output.getAll()).doesNotContain(WARNING);
    }
}
