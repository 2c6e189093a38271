package io.github.dnsdiscovery.compatibility;

import static java.util.Objects.requireNonNull;

import com.sun.net.httpserver.HttpServer;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import org.springframework.core.env.Environment;
import org.springframework.stereotype.Component;
import org.springframework.web.client.RestClient;

/** The servlet Gateway's {@code lb://} to a service that has a path, and whose best instance refuses. */
@Component
record CloudGatewayChecks(Environment environment) implements ExtraChecks {
    @Override
    public void run(Publisher zone) throws Exception {
        HttpServer backend = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        backend.createContext("/v1/shop", exchange -> {
            exchange.sendResponseHeaders(204, -1);
            exchange.close();
        });
        backend.start();
        try {
            zone.publish(
                    "shop 0 SRV 0 1 1 node\nshop 0 SRV 1 1 "
                            + backend.getAddress().getPort() + " node\n",
                    "shop");
            List<Integer> statuses = List.of(status(), status());
            Checks.require(statuses.get(1) == 204, "Gateway's calls ended in " + statuses);
        } finally {
            backend.stop(0);
        }
    }

    private int status() {
        return requireNonNull(RestClient.create()
                .get()
                .uri("http://127.0.0.1:" + environment.getProperty("local.server.port") + "/shop")
                .exchange((request, response) -> response.getStatusCode().value()));
    }
}
