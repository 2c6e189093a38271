package io.github.dnsdiscovery.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.amqp.rabbit.connection.CachingConnectionFactory;
import org.springframework.amqp.rabbit.core.RabbitTemplate;
import org.testcontainers.junit.jupiter.Testcontainers;

@Testcontainers(disabledWithoutDocker = true)
class RabbitFailoverTest extends FailoverContract {

    private final Brokers brokers = Brokers.shared();
    private boolean inMaintenance;
    private boolean withDrainTimeout;

    /** A broker has no role to lose, so it is put into maintenance, where it closes its connections and accepts none. Its relay then behaves like a load balancer that has no backend. */
    @Override
    void demoteFirst() {
        inMaintenance = true;
        brokers.run("first", "rabbitmq-upgrade drain");
    }

    @AfterEach
    void endMaintenance() {
        if (inMaintenance) {
            brokers.run("first", "rabbitmq-upgrade revive");
        }
    }

    @Override
    InetSocketAddress server(String name) {
        return brokers.tlsAddress(name);
    }

    @Override
    void startApplication(String... settings) throws IOException {
        List<String> all = new ArrayList<>(List.of(settings));
        if (withDrainTimeout) {
            all.add("discovery.services.db.drain-timeout=0s");
        }
        application.start(List.of(Brokers.Client.class), Brokers.settings(folder, all.toArray(String[]::new)));
    }

    @Override
    void connectAnew() {
        application.bean(CachingConnectionFactory.class).resetConnection();
        write();
    }

    @Override
    String write() {
        return application.bean(RabbitTemplate.class).execute(channel -> {
            if (channel.getNextPublishSeqNo() == 0) {
                channel.confirmSelect();
            }
            channel.basicPublish("amq.fanout", "", null, new byte[1]);
            channel.waitForConfirmsOrDie();
            return Brokers.nameOf(channel.getConnection());
        });
    }

    /** Without {@code drain-timeout} a connection stays on its live broker, as {@link RabbitMoveTest} shows. */
    @Test
    @Override
    void aTargetsAddressMovesWhileTheOldServerStaysUp() throws Exception {
        withDrainTimeout = true;
        super.aTargetsAddressMovesWhileTheOldServerStaysUp();
    }

    @Test
    @Override
    void aWithdrawnServiceGetsNoWritesUntilItIsBack() throws Exception {
        withDrainTimeout = true;
        super.aWithdrawnServiceGetsNoWritesUntilItIsBack();
    }

    @Test
    void theClientFailsOverFromABrokerInMaintenanceBehindALoadBalancer() throws Exception {
        startOnFirst(primaryAndStandby(), "discovery.services.db.failover-after=0s");

        demoteFirst();

        awaitWritesOn("second");
    }

    @Test
    void aPublisherWithoutConfirmsLeavesASilentPrimary() throws Exception {
        start(primaryAndStandby(), "discovery.services.db.failover-after=0s");
        assertThat(sendAndForget()).isEqualTo("first");

        first.goSilent();

        eventually().until(() -> sendAndForget().equals("second"));
    }

    @Test
    void anIdleConnectionsHeartbeatsCauseNoProbeAndNoQuery() throws Exception {
        startOnFirst(
                primaryAndStandby(),
                "discovery.services.db.failover-after=0s",
                "spring.rabbitmq.requested-heartbeat=4s");
        int connections = first.accepted.get();
        // The broker's own heartbeats are held back, so that they cannot pass for replies.
        var unused = first.holdReplies();
        application.publish(writerAt(SECOND, 0));

        eventually()
                .during(Duration.ofSeconds(6))
                .until(() -> first.accepted.get() == connections
                        && application.service().select().host().startsWith("first"));
    }

    private String sendAndForget() {
        return application.bean(RabbitTemplate.class).execute(channel -> {
            channel.basicPublish("amq.fanout", "", null, new byte[4000]);
            return Brokers.nameOf(channel.getConnection());
        });
    }
}
