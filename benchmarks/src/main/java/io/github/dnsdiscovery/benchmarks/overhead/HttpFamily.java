package io.github.dnsdiscovery.benchmarks.overhead;

import java.io.IOException;
import java.nio.file.Files;

/** A family of HTTP clients. Its nginx serves a file for each {@link Payload}, and takes uploads at {@code /upload}. */
abstract class HttpFamily implements Family {

    @Override
    public String program() {
        return "nginx";
    }

    @Override
    public void startServer() throws IOException {
        for (Payload payload : Payload.values()) {
            Files.write(LocalServers.FOLDER.resolve(payload.name()), new byte[payload.bytes]);
        }
        // As a proxy, nginx reads the whole upload before it answers.
        Files.writeString(LocalServers.FOLDER.resolve("nginx.conf"), """
                daemon off; master_process off; pid nginx.pid; events {}
                http {
                  access_log off; keepalive_requests 100000000; keepalive_timeout 10m; client_body_buffer_size 2m;
                  server {
                    listen 127.0.0.1:8080; listen 127.0.0.1:8443 ssl; root .;
                    ssl_certificate certificate.pem; ssl_certificate_key key.pem;
                    location /upload { proxy_pass http://127.0.0.1:8080/SMALL; proxy_method GET; proxy_pass_request_body off; proxy_set_header Content-Length ""; }
                  }
                }
                """);
        LocalServers.start(8443, "nginx -p \"$PWD\" -e errors -c nginx.conf");
    }

    static int port(Transport transport) {
        return transport == Transport.TLS ? 8443 : 8080;
    }

    static String baseUrl(Side side, Transport transport) {
        String url = (transport == Transport.TLS ? "https://" : "http://") + side.host();
        return side.usesService() ? url : url + ":" + port(transport);
    }

    /** Returns the setting with which Spring Cloud LoadBalancer finds {@code server} on the plain side. */
    static String listedInstance(Side side, Transport transport) {
        if (side.usesService()) {
            return "spring.cloud.discovery.client.simple.order=0";
        }
        return "spring.cloud.discovery.client.simple.instances.server[0].uri=" + baseUrl(side, transport);
    }

    /** Returns the service's URI for a balancer, whose instances must say whether they use TLS. */
    static String balancedUri(Transport transport) {
        return transport == Transport.TLS ? "https+srv://_https._tcp.bench.test" : "http+srv://_http._tcp.bench.test";
    }
}
