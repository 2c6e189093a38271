package io.github.dnsdiscovery.compatibility.clients;

import io.github.dnsdiscovery.compatibility.ExtraChecks;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.springframework.amqp.rabbit.core.RabbitTemplate;
import org.springframework.context.ApplicationContext;
import org.springframework.stereotype.Component;

/** Starts both of RabbitMQ's connections on one broker, and moves them to another while they are in use. */
@Component
class RabbitChecks implements ExtraChecks {
    private final ApplicationContext context;

    RabbitChecks(ApplicationContext context) {
        this.context = context;
    }

    @Override
    public void run(Publisher zone) throws Exception {
        RabbitTemplate shared = context.getBean(RabbitTemplate.class);
        RabbitTemplate publisher = new RabbitTemplate(shared.getConnectionFactory());
        publisher.setUsePublisherConnection(true);
        try (Broker first = new Broker();
                Broker second = new Broker()) {
            for (Broker broker : List.of(first, second)) {
                zone.publish("mq 0 SRV 0 0 " + broker.port() + " node\n", "mq");
                requireBroker(shared, broker);
                requireBroker(publisher, broker);
            }
            shared.getConnectionFactory().resetConnection();
        }
    }

    /** It never pauses, and gives up before a move would do without a pause. So this also shows that callers are held. */
    private static void requireBroker(RabbitTemplate template, Broker wanted) {
        long start = System.nanoTime();
        while (!Integer.valueOf(wanted.port()).equals(template.execute(channel -> {
            channel.basicQos(1);
            return channel.getConnection().getPort();
        }))) {
            if (System.nanoTime() - start > TimeUnit.SECONDS.toNanos(20)) {
                throw new IllegalStateException("RabbitMQ did not reach the broker at port " + wanted.port());
            }
        }
    }
}
