package io.github.dnsdiscovery.compatibility;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.ConfigurableApplicationContext;

/** Its servers get new ports on every run, so an answer that was frozen at build time could not pass. */
@SpringBootApplication
public class CompatibilityApplication {

    public static void main(String[] args) throws Exception {
        if (Boolean.getBoolean("spring.aot.processing")) {
            buildWithoutQueries(args);
            return;
        }
        try (World world = new World()) {
            System.setProperty("check.dns", world.nameServer());
            try (ConfigurableApplicationContext context = SpringApplication.run(CompatibilityApplication.class, args)) {
                context.getBean(Checks.class).run(world);
            }
        }
    }

    private static void buildWithoutQueries(String[] args) throws IOException {
        try (DatagramChannel server = DatagramChannel.open()
                .bind(new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), 0))) {
            System.setProperty("check.dns", "127.0.0.1:" + server.socket().getLocalPort());
            server.configureBlocking(false);
            try {
                SpringApplication.run(CompatibilityApplication.class, args);
            } catch (SpringApplication.AbandonedRunException endOfTheBuild) {
                Checks.require(server.receive(ByteBuffer.allocate(512)) == null, "a query was sent at build time");
                throw endOfTheBuild;
            }
        }
    }
}
