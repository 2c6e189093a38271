package io.github.dnsdiscovery.samples.xmpp;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.Discovered;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.ApplicationRunner;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;

/** Prints the ways to connect to a domain, and given an account, stays logged in. */
@SpringBootApplication
public class XmppApplication {
    public static void main(String[] args) {
        SpringApplication application = new SpringApplication(XmppApplication.class);
        if (Arrays.stream(args).noneMatch(argument -> argument.startsWith("--xmpp.uri="))) {
            application.setDefaultProperties(Map.of("discovery.embedded.zones", "classpath:example.com.zone"));
        }
        application.run(args);
    }

    @Bean
    ApplicationRunner logIn(
            @Discovered("chat") DiscoveredService chat,
            @Value("${xmpp.user:}") String user,
            @Value("${xmpp.password:}") String password) {
        return arguments -> {
            chat.endpoints()
                    .forEach(endpoint -> System.out.printf(
                            "%-10s %s%n", endpoint.attributes().get("method"), endpoint.uri()));
            if (user.isEmpty()) {
                System.out.println(
                        "To log in, give --xmpp.uri='xmpp://DOMAIN?methods=tcp' and --xmpp.user=NAME, and set XMPP_PASSWORD.");
                return;
            }
            Login login = new Login(chat, user, password);
            SpringApplication.getShutdownHandlers().add(login::close);
            // Smack's threads are daemons.
            new CountDownLatch(1).await();
        };
    }
}
