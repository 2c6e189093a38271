package io.github.dnsdiscovery.spring.internal.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.resolver.AddressResolver;
import io.netty.resolver.AddressResolverGroup;
import io.netty.resolver.DefaultNameResolver;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.SocketAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.util.List;
import org.apache.hc.client5.http.DnsResolver;
import org.apache.hc.client5.http.SystemDefaultDnsResolver;
import org.apache.hc.client5.http.impl.io.PoolingHttpClientConnectionManagerBuilder;
import org.apache.hc.client5.http.io.HttpClientConnectionManager;
import org.apache.hc.core5.http.HttpHost;
import org.eclipse.jetty.util.SocketAddressResolver;
import org.junit.jupiter.api.Test;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.aop.target.SingletonTargetSource;
import org.springframework.boot.http.client.ClientHttpRequestFactoryBuilder;
import org.springframework.boot.http.client.HttpComponentsClientHttpRequestFactoryBuilder;
import org.springframework.boot.http.client.reactive.ClientHttpConnectorBuilder;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.http.HttpMethod;

/**
 * Gives each client a guard against certain addresses, in the place where Boot's {@code InetAddressFilter} puts one.
 * The guard refuses a single host, which is 127.0.0.1 unless a test changes it.
 */
class HttpGuardTest extends HttpFixture {
    private volatile String forbiddenHost = "127.0.0.1";

    /** Has the simple name of Boot 4.1's exception, by which the starter recognizes it. */
    static final class FilteredHostException extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    private String requireAllowed(String host) {
        if (host.equals(forbiddenHost)) {
            throw new FilteredHostException();
        }
        return host;
    }

    @OnEachLibrary
    void theGuardSeesTheAddressAndItsRefusalEjectsNothing(String library) {
        run(runnerWithGuard(library).withPropertyValues("discovery.services.orders.eject-after=1"), library, client -> {
            assertThatThrownBy(() -> client.call(HttpMethod.GET, "/x"))
                    .hasStackTraceContaining("FilteredHostException");
            assertThat(first.requests.get() + second.requests.get()).isZero();
            forbiddenHost = "";
            assertThat(client.call(HttpMethod.GET, "/x")).startsWith("first");
        });
    }

    /** The same happens on a plain host name, from whose addresses the guard removes those that it refuses. */
    @OnEachLibrary
    void aCallGoesToAnAddressThatTheGuardAllows(String library) {
        forbiddenHost = "127.0.0.2";
        zone.publish(first.records(0, 1), "orders SRV 0 60000 " + second.port() + " inner", "inner A 127.0.0.2");
        run(
                runnerWithGuard(library),
                library,
                client -> assertThat(client.call(HttpMethod.POST, "/x")).startsWith("first"));
    }

    @OnEachLibrary
    void aCallDoesNotGoToAStandbyWhenTheGuardRefusesThePrimary(String library) {
        forbiddenHost = "127.0.0.2";
        zone.publish(first.records(1, 1), "orders SRV 0 1 " + second.port() + " inner", "inner A 127.0.0.2");
        run(
                runnerWithGuard(library),
                library,
                client -> assertThatThrownBy(() -> client.call(HttpMethod.POST, "/x"))
                        .hasStackTraceContaining("FilteredHostException"));
        assertThat(first.requests).hasValue(0);
    }

    @Test
    void apachesGuardIsNotAskedAboutAnAddressBehindAProxy() {
        forbiddenHost = "127.0.0.2";
        zone.publish("orders SRV 0 1 80 inner", "inner A 127.0.0.2");
        var proxied =
                apache().withHttpClientCustomizer(client -> client.setProxy(new HttpHost("127.0.0.1", second.port())));
        run(
                runner.withBean(ClientHttpRequestFactoryBuilder.class, () -> proxied),
                "http-components",
                client -> assertThat(client.call(HttpMethod.GET, "/x")).startsWith("second http://inner.example.com"));
    }

    @Test
    void anApacheClientWhoseResolverIsHiddenResolvesTheNameItself() {
        var manager = PoolingHttpClientConnectionManagerBuilder.create()
                .setDnsResolver(apacheResolver())
                .build();
        HttpClientConnectionManager wrapped =
                ProxyFactory.getProxy(HttpClientConnectionManager.class, new SingletonTargetSource(manager));
        var hiding = ClientHttpRequestFactoryBuilder.httpComponents()
                .withHttpClientCustomizer(client -> client.setConnectionManager(wrapped));
        forbiddenHost = "backend.example.com";
        run(
                runner.withBean(ClientHttpRequestFactoryBuilder.class, () -> hiding),
                "http-components",
                client -> assertThatThrownBy(() -> client.call(HttpMethod.GET, "/x"))
                        .hasStackTraceContaining("FilteredHostException"));
    }

    private ApplicationContextRunner runnerWithGuard(String library) {
        Object builder = switch (library) {
            case "jdk" -> ClientHttpRequestFactoryBuilder.jdk().withHttpClientCustomizer(this::guardJdk);
            case "web jdk" -> ClientHttpConnectorBuilder.jdk().withHttpClientCustomizer(this::guardJdk);
            case "jetty" -> ClientHttpRequestFactoryBuilder.jetty().withHttpClientCustomizer(this::guardJetty);
            case "web jetty" -> ClientHttpConnectorBuilder.jetty().withHttpClientCustomizer(this::guardJetty);
            case "reactor" -> ClientHttpRequestFactoryBuilder.reactor().withHttpClientCustomizer(this::guardReactor);
            case "web reactor" -> ClientHttpConnectorBuilder.reactor().withHttpClientCustomizer(this::guardReactor);
            default -> apache();
        };
        return runner.withInitializer(context -> context.getBeanFactory().registerSingleton("guarded", builder));
    }

    private HttpComponentsClientHttpRequestFactoryBuilder apache() {
        return ClientHttpRequestFactoryBuilder.httpComponents()
                .withConnectionManagerCustomizer(manager -> manager.setDnsResolver(apacheResolver()));
    }

    private DnsResolver apacheResolver() {
        return new SystemDefaultDnsResolver() {
            @Override
            public InetAddress[] resolve(String host) throws UnknownHostException {
                return super.resolve(requireAllowed(host));
            }
        };
    }

    private void guardJdk(java.net.http.HttpClient.Builder client) {
        client.proxy(new ProxySelector() {
            @Override
            public List<Proxy> select(URI uri) {
                requireAllowed(uri.getHost());
                return List.of(Proxy.NO_PROXY);
            }

            @Override
            public void connectFailed(URI uri, SocketAddress proxy, IOException failure) {}
        });
    }

    private void guardJetty(org.eclipse.jetty.client.HttpClient client) {
        client.setSocketAddressResolver((host, port, promise) -> {
            try {
                new SocketAddressResolver.Sync().resolve(requireAllowed(host), port, promise);
            } catch (FilteredHostException refused) {
                promise.failed(refused);
            }
        });
    }

    private reactor.netty.http.client.HttpClient guardReactor(reactor.netty.http.client.HttpClient client) {
        return client.resolver(new AddressResolverGroup<InetSocketAddress>() {
            @Override
            protected AddressResolver<InetSocketAddress> newResolver(EventExecutor executor) {
                return new DefaultNameResolver(executor) {
                    @Override
                    protected void doResolveAll(String host, Promise<List<InetAddress>> promise) throws Exception {
                        super.doResolveAll(requireAllowed(host), promise);
                    }
                }.asAddressResolver();
            }
        });
    }
}
