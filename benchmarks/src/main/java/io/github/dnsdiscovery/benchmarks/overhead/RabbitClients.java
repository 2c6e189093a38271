package io.github.dnsdiscovery.benchmarks.overhead;

import static io.github.dnsdiscovery.benchmarks.overhead.Callers.ONE_THREAD;
import static io.github.dnsdiscovery.benchmarks.overhead.Callers.VIRTUAL_THREADS;
import static io.github.dnsdiscovery.benchmarks.overhead.Payload.LARGE;
import static io.github.dnsdiscovery.benchmarks.overhead.Payload.SMALL;
import static io.github.dnsdiscovery.benchmarks.overhead.Transport.TCP;
import static io.github.dnsdiscovery.benchmarks.overhead.Transport.TLS;

import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Semaphore;
import org.springframework.amqp.core.Message;
import org.springframework.amqp.core.MessageDeliveryMode;
import org.springframework.amqp.rabbit.core.RabbitTemplate;
import org.springframework.amqp.rabbit.listener.DirectMessageListenerContainer;

/** {@code RabbitTemplate} and a listener container, on Boot's connection factory. */
final class RabbitClients implements Family {

    @Override
    public String modules() {
        return "spring-boot-(rabbit|amqp|transaction|persistence)";
    }

    @Override
    public String program() {
        return "/usr/lib/rabbitmq/bin/rabbitmq-server";
    }

    @Override
    public void startServer() throws IOException {
        Files.writeString(LocalServers.FOLDER.resolve("no-plugins"), "[].");
        Files.writeString(LocalServers.FOLDER.resolve("rabbit.conf"), """
                listeners.tcp.1 = 127.0.0.1:%d
                listeners.ssl.1 = 127.0.0.1:%d
                ssl_options.certfile = %s
                ssl_options.keyfile = %s
                """.formatted(
                        port(TCP), port(TLS), LocalServers.CERTIFICATE, LocalServers.KEY));
        LocalServers.start(port(TLS), """
                HOME=$PWD RABBITMQ_NODENAME=rabbit@localhost RABBITMQ_CONF_ENV_FILE=/dev/null \\
                  RABBITMQ_CONFIG_FILE=$PWD/rabbit.conf RABBITMQ_ENABLED_PLUGINS_FILE=$PWD/no-plugins \\
                  RABBITMQ_MNESIA_BASE=$PWD/rabbit RABBITMQ_LOG_BASE=$PWD/rabbit \\
                  RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS='+S 1:1 +sbwt none +sbwtdcpu none +sbwtdio none' %s
                """.formatted(program()));
    }

    @Override
    public List<Row> rows() {
        return List.of(
                publish(SMALL, TCP, ONE_THREAD),
                publish(LARGE, TCP, ONE_THREAD),
                publish(SMALL, TLS, VIRTUAL_THREADS),
                consume(100, SMALL, TCP),
                consume(1, LARGE, TLS));
    }

    private static int port(Transport transport) {
        return transport == TLS ? 5671 : 5672;
    }

    private static RabbitTemplate template(Side side, Transport transport) {
        return side.application(
                        port(transport),
                        "spring.rabbitmq.host=" + side.host(),
                        "spring.rabbitmq.port=" + port(transport),
                        "spring.rabbitmq.publisher-confirm-type=simple",
                        "spring.ssl.bundle.pem.broker.truststore.certificate=file:" + LocalServers.CERTIFICATE,
                        transport == TLS ? "spring.rabbitmq.ssl.bundle=broker" : "spring.rabbitmq.ssl.enabled=false")
                .getBean(RabbitTemplate.class);
    }

    private static Row publish(Payload payload, Transport transport, Callers callers) {
        return Row.blocking(
                "RabbitMQ", "publish " + payload.label + " and await the confirm", transport, callers, side -> {
                    RabbitTemplate rabbit = template(side, transport);
                    Message message = new Message(new byte[payload.bytes]);
                    return () -> rabbit.invoke(channel -> {
                        channel.send("amq.fanout", "", message);
                        channel.waitForConfirmsOrDie(Duration.ofMinutes(1).toMillis());
                        return true;
                    });
                });
    }

    private static Row consume(int messages, Payload payload, Transport transport) {
        String call =
                "publish and consume " + messages + (messages == 1 ? " message of " : " messages of ") + payload.label;
        return Row.blocking("RabbitMQ", call, transport, ONE_THREAD, side -> {
            RabbitTemplate rabbit = template(side, transport);
            String queue = UUID.randomUUID().toString();
            rabbit.execute(channel -> channel.queueDeclare(queue, false, true, false, Map.of()));
            Semaphore received = new Semaphore(0);
            DirectMessageListenerContainer listeners =
                    new DirectMessageListenerContainer(rabbit.getConnectionFactory());
            listeners.setQueueNames(queue);
            listeners.setMessageListener(message -> received.release());
            listeners.start();
            Message message = new Message(new byte[payload.bytes]);
            // The broker would keep a copy of a persistent message on disk, and the disk would set the pace.
            message.getMessageProperties().setDeliveryMode(MessageDeliveryMode.NON_PERSISTENT);
            return () -> {
                for (int i = 0; i < messages; i++) {
                    rabbit.send("", queue, message);
                }
                Row.await(received, messages);
            };
        });
    }
}
