package io.github.dnsdiscovery.benchmarks.overhead;

import static io.github.dnsdiscovery.benchmarks.overhead.Callers.ONE_THREAD;
import static io.github.dnsdiscovery.benchmarks.overhead.Callers.THREADS;
import static io.github.dnsdiscovery.benchmarks.overhead.Callers.VIRTUAL_THREADS;
import static io.github.dnsdiscovery.benchmarks.overhead.Payload.LARGE;
import static io.github.dnsdiscovery.benchmarks.overhead.Payload.SMALL;
import static io.github.dnsdiscovery.benchmarks.overhead.Transport.TCP;
import static io.github.dnsdiscovery.benchmarks.overhead.Transport.TLS;

import java.io.InputStream;
import java.net.URI;
import java.net.URL;
import java.util.List;
import org.springframework.context.ApplicationContext;

/**
 * One of Spring Cloud's two Gateways, in front of nginx. A row's transport is the one from the Gateway to nginx. The
 * callers reach the Gateway with {@code HttpURLConnection}, whose time is part of both sides.
 */
final class Gateway extends HttpFamily {
    private final String module;

    /** {@code module} is {@code webmvc} or {@code webflux}. */
    Gateway(String module) {
        this.module = module;
    }

    private boolean isServlet() {
        return module.equals("webmvc");
    }

    @Override
    public String modules() {
        return "spring-boot-(http|web-server|cache|validation|jackson)|spring-cloud-(commons|context|loadbalancer)"
                + "|spring-cloud-gateway-server-" + module + "|spring-boot-" + module
                + (isServlet() ? "|spring-boot-(restclient|servlet|tomcat)" : "|spring-boot-(reactor|netty)");
    }

    @Override
    public List<Row> rows() {
        return List.of(
                get(false, SMALL, TCP, ONE_THREAD),
                get(true, SMALL, TCP, THREADS),
                get(false, LARGE, TLS, isServlet() ? VIRTUAL_THREADS : ONE_THREAD));
    }

    private Row get(boolean balanced, Payload payload, Transport transport, Callers callers) {
        String client =
                (isServlet() ? "Servlet" : "Reactive") + " Gateway, route to " + (balanced ? "lb://" : "a host");
        return Row.blocking(client, "GET of " + payload.label, transport, callers, side -> {
            String route = "spring.cloud.gateway.server." + module + ".routes[0].";
            ApplicationContext gateway = side.application(
                    Side.Defaults.class,
                    balancedUri(transport),
                    "spring.main.web-application-type=" + (isServlet() ? "servlet" : "reactive"),
                    "spring.threads.virtual.enabled=" + (callers == VIRTUAL_THREADS),
                    "server.address=127.0.0.1",
                    "server.port=0",
                    "server.tomcat.max-keep-alive-requests=-1",
                    listedInstance(side, transport),
                    route + "id=files",
                    route + "predicates[0]=Path=/**",
                    route + "uri=" + (balanced ? "lb://server" : baseUrl(side, transport)));
            String port = gateway.getEnvironment().getRequiredProperty("local.server.port");
            URL url = URI.create("http://127.0.0.1:" + port + "/" + payload).toURL();
            return () -> {
                try (InputStream body = url.openStream()) {
                    payload.check(body.readAllBytes());
                }
            };
        });
    }
}
