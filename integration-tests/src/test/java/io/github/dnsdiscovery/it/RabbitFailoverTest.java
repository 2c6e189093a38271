package io.github.dnsdiscovery.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.amqp.rabbit.core.RabbitTemplate;
import org.testcontainers.junit.jupiter.Testcontainers;

@Testcontainers(disabledWithoutDocker = true)
class RabbitFailoverTest extends FailoverContract {

    private final Brokers brokers = Brokers.shared();
    private boolean inMaintenance;

    /** A broker has no role. In maintenance it hangs up and takes no client, and the relay before it is then a balancer with nothing behind it. */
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
        application.start(List.of(Brokers.Client.class), Brokers.settings(folder, settings));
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

    @Test
    void aBrokerInMaintenanceBehindABalancerGivesWayToTheStandby() throws Exception {
        startOnFirst(primaryAndStandby());

        demoteFirst();

        awaitWritesOn("second");
    }

    @Test
    void aPublisherWithoutConfirmsLeavesASilentPrimary() throws Exception {
        start(primaryAndStandby());
        assertThat(sendAndForget()).isEqualTo("first");

        first.goSilent();

        eventually().until(() -> sendAndForget().equals("second"));
    }

    @Test
    void anIdleConnectionCausesNoProbeAndNoQuery() throws Exception {
        start(primaryAndStandby(), "spring.rabbitmq.requested-heartbeat=4s");
        assertThat(sendAndForget()).isEqualTo("first");
        int connections = first.accepted.get();
        // So that neither the message nor a heartbeat is followed by a word from the broker.
        var unused = first.holdReplies();
        application.publish(writerAt(SECOND, 0));

        eventually()
                .during(Duration.ofSeconds(5))
                .until(() -> first.accepted.get() == connections
                        && application.service().select().host().startsWith("first"));
    }

    private String sendAndForget() {
        return application.bean(RabbitTemplate.class).execute(channel -> {
            channel.basicPublish("amq.fanout", "", null, new byte[1]);
            return Brokers.nameOf(channel.getConnection());
        });
    }
}
