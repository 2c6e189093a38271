package io.github.dnsdiscovery.spring.autoconfigure;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.cloud.DnsDiscoveryClient;
import io.github.dnsdiscovery.spring.testing.Backend;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import io.netty.resolver.DefaultAddressResolverGroup;
import java.io.IOException;
import java.net.ConnectException;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.InitializingBean;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.beans.factory.support.StaticListableBeanFactory;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.autoconfigure.mongo.MongoAutoConfiguration;
import org.springframework.boot.autoconfigure.mongo.MongoReactiveAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.logging.LogLevel;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.boot.web.client.RestTemplateBuilder;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.discovery.DiscoveryClient;
import org.springframework.cloud.client.discovery.ReactiveDiscoveryClient;
import org.springframework.cloud.client.loadbalancer.CompletionContext;
import org.springframework.cloud.client.loadbalancer.DefaultRequest;
import org.springframework.cloud.client.loadbalancer.DefaultResponse;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.cloud.client.loadbalancer.LoadBalancerClient;
import org.springframework.cloud.client.loadbalancer.LoadBalancerLifecycle;
import org.springframework.cloud.client.loadbalancer.ResponseData;
import org.springframework.cloud.client.loadbalancer.reactive.LoadBalancerClientRequestTransformer;
import org.springframework.cloud.client.loadbalancer.reactive.ReactorLoadBalancerExchangeFilterFunction;
import org.springframework.cloud.context.config.annotation.RefreshScope;
import org.springframework.cloud.context.environment.EnvironmentChangeEvent;
import org.springframework.cloud.gateway.config.GatewayLoadBalancerProperties;
import org.springframework.cloud.gateway.config.HttpClientProperties;
import org.springframework.cloud.gateway.filter.GatewayFilterChain;
import org.springframework.cloud.gateway.filter.GlobalFilter;
import org.springframework.cloud.gateway.filter.NettyRoutingFilter;
import org.springframework.cloud.gateway.filter.ReactiveLoadBalancerClientFilter;
import org.springframework.cloud.gateway.filter.headers.XForwardedHeadersFilter;
import org.springframework.cloud.gateway.route.Route;
import org.springframework.cloud.gateway.support.ServerWebExchangeUtils;
import org.springframework.cloud.loadbalancer.core.RoundRobinLoadBalancer;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import org.springframework.cloud.openfeign.loadbalancer.LoadBalancerFeignRequestTransformer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.event.EventListener;
import org.springframework.core.ResolvableType;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.http.client.JdkClientHttpRequestFactory;
import org.springframework.mock.http.server.reactive.MockServerHttpRequest;
import org.springframework.mock.web.server.MockServerWebExchange;
import org.springframework.web.client.ResourceAccessException;
import org.springframework.web.client.RestTemplate;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

class SpringCloudTest {

    @AutoClose
    final Backend a = new Backend("a");

    @AutoClose
    final Backend b = new Backend("b");

    @AutoClose
    final LiveZone zone = new LiveZone(a.records(1, 9), b.records(1, 1), "orders SRV 2 1 1 backend");

    @AutoClose
    ConfigurableApplicationContext context;

    @Configuration(proxyBeanMethods = false)
    @EnableAutoConfiguration(exclude = {MongoAutoConfiguration.class, MongoReactiveAutoConfiguration.class})
    @EnableConfigurationProperties({Bound.class, Unrelated.class})
    static class App {
        final BlockingQueue<EndpointChange> changes = new LinkedBlockingQueue<>();
        volatile Set<String> changedKeys;

        @Bean
        @LoadBalanced
        RestTemplate balanced() {
            return new RestTemplate(new JdkClientHttpRequestFactory());
        }

        @Bean
        @RefreshScope
        Supplier<String> scoped(@Value("${discovered.orders.count}") String count) {
            return () -> count;
        }

        @EventListener
        void on(EndpointChange change) {
            changes.add(change);
        }

        @EventListener
        void on(EnvironmentChangeEvent event) {
            changedKeys = event.getKeys();
        }
    }

    @ConfigurationProperties("bound")
    public static class Bound implements InitializingBean {
        int count;
        String host;
        int invalidCount;

        public void setCount(int count) {
            this.count = count;
        }

        public void setHost(String host) {
            this.host = host;
        }

        public void setInvalidCount(int invalidCount) {
            this.invalidCount = invalidCount;
        }

        @Override
        public void afterPropertiesSet() {
            assertThat(count).isNotEqualTo(invalidCount);
        }
    }

    @ConfigurationProperties("unrelated")
    public static class Unrelated implements DisposableBean {
        boolean destroyed;

        @Override
        public void destroy() {
            destroyed = true;
        }
    }

    private void start(String... settings) {
        context = new SpringApplicationBuilder(App.class)
                .web(WebApplicationType.NONE)
                .bannerMode(Banner.Mode.OFF)
                .properties(zone.settings())
                .properties(
                        "discovery.services.orders.uri=srv://orders.example.com",
                        "discovery.services.orders.resolve-addresses=true",
                        "indirect=${discovered.orders.count}",
                        "bound.count=${indirect}",
                        "bound.invalid-count=9")
                .properties(settings)
                .run();
    }

    private void publishAndAwaitChange(String... records) throws InterruptedException {
        zone.publish(records);
        context.getBean(DiscoveredServices.class).get("orders").refresh().join();
        assertThat(context.getBean(App.class).changes.poll(30, TimeUnit.SECONDS))
                .isNotNull();
    }

    @ParameterizedTest
    @ValueSource(strings = {"default", "weighted"})
    void theBalancerTakesTheBestPriorityByWeight(String configurations) {
        start("spring.cloud.loadbalancer.configurations=" + configurations);
        LoadBalancerClient balancer = context.getBean(LoadBalancerClient.class);
        Map<Integer, Long> counts = Stream.generate(() -> balancer.choose("orders"))
                .limit(5000)
                .collect(Collectors.groupingBy(ServiceInstance::getPort, Collectors.counting()));
        assertThat(counts).containsOnlyKeys(a.port(), b.port());
        // The bounds are seven standard deviations from the expected 500.
        assertThat(counts.get(b.port())).isBetween(350L, 650L);
        assertThat(context.getBean(LoadBalancerClientFactory.class).getInstance("not-ours"))
                .isInstanceOf(RoundRobinLoadBalancer.class);
    }

    @Test
    void aLoadBalancedClientFollowsAChangeAtOnce() throws InterruptedException {
        zone.publish(a.records(1, 1));
        start();
        assertThat(context.getBean(RestTemplate.class).getForObject("http://orders/x", String.class))
                .isEqualTo("a /x");
        publishAndAwaitChange(b.records(1, 1));
        assertThat(context.getBean(RestTemplate.class).getForObject("http://orders/x", String.class))
                .isEqualTo("b /x");
        assertThat(context.getBean(App.class).changedKeys)
                .containsExactlyInAnyOrder(
                        "discovered.orders.uri",
                        "discovered.orders.port",
                        "discovered.orders.hosts",
                        "discovered.orders.endpoints[0].uri",
                        "discovered.orders.endpoints[0].port");
    }

    @Test
    void bothDiscoveryClientsListTheServices() {
        start();
        assertThat(context.getBean(DiscoveryClient.class).getServices()).containsExactly("orders");
        assertThat(context.getBean(ReactiveDiscoveryClient.class)
                        .getInstances("orders")
                        .toIterable())
                .extracting(instance -> instance.getMetadata().get("weight"))
                .containsExactlyInAnyOrder("9", "1");
    }

    @ParameterizedTest
    @CsvSource({"false, 3", "true, 1"})
    void propertiesAreReboundAndTheRefreshScopeOnlyOnRequest(boolean refreshScope, String scoped)
            throws InterruptedException {
        start("discovery.cloud.refresh-scope=" + refreshScope);
        assertThat(context.getBean("scoped", Supplier.class).get()).isEqualTo("3");
        publishAndAwaitChange(a.records(1, 1));
        assertThat(context.getBean(Bound.class).count).isEqualTo(1);
        assertThat(context.getBean("scoped", Supplier.class).get()).isEqualTo(scoped);
    }

    @Test
    void theDiscoveryClientBacksOffForTheApplicationsOwn() {
        zone.runner(DiscoveryCloudAutoConfiguration.class)
                .withPropertyValues("discovery.services.orders.uri=srv://orders.example.com")
                .withBean(DiscoveryClient.class, () -> org.mockito.Mockito.mock(DiscoveryClient.class))
                .run(own ->
                        assertThat(own).hasSingleBean(DiscoveryClient.class).doesNotHaveBean(DnsDiscoveryClient.class));
    }

    @Test
    void aChangeLeavesOtherBeansAndLogLevelsAlone() throws InterruptedException {
        start("logging.level.com.example=info");
        LoggingSystem logging = context.getBean(LoggingSystem.class);
        logging.setLogLevel("com.example", LogLevel.DEBUG);
        publishAndAwaitChange(a.records(1, 1));
        assertThat(context.getBean(Unrelated.class).destroyed).isFalse();
        assertThat(logging.getLoggerConfiguration("com.example").getConfiguredLevel())
                .isEqualTo(LogLevel.DEBUG);
    }

    @ParameterizedTest
    @ValueSource(strings = {"bound.host=${discovered.orders.endpoints[2].host}", "bound.invalid-count=1"})
    void aFailedRebindLeavesTheBeanUnchangedAndListenersAreStillNotified(String setting) throws InterruptedException {
        start(setting);
        publishAndAwaitChange(a.records(1, 1));
        assertThat(context.getBean(Bound.class).count).isEqualTo(3);
        assertThat(context.getBean(App.class).changedKeys).contains("discovered.orders.count");
    }

    @Test
    void aLoadBalancedClientKeepsTheServicesPathAndIgnoresCase() {
        zone.publish(a.records(1, 1));
        start("discovery.services.orders.uri=http+srv://orders.example.com/v1");
        assertThat(Stream.of("http://ORDERS/x", "http://orders/v1/x", "http://orders.discovered/x")
                        .map(url -> context.getBean(RestTemplate.class).getForObject(url, String.class)))
                .containsOnly("a /v1/x");
        ServiceInstance instance = context.getBean(LoadBalancerClient.class).choose("orders");
        assertThat(context.getBean("dnsDiscoveryFeignRequestTransformer", LoadBalancerFeignRequestTransformer.class)
                        .transformRequest(
                                feign.Request.create(
                                        feign.Request.HttpMethod.GET, "http://h/v10?q", Map.of(), null, UTF_8, null),
                                instance)
                        .url())
                .isEqualTo("http://h/v1/v10?q");
        assertThat(context.getBean(LoadBalancerClientRequestTransformer.class)
                        .transformRequest(
                                org.springframework.web.reactive.function.client.ClientRequest.create(
                                                HttpMethod.GET, URI.create("http://h/x"))
                                        .build(),
                                instance)
                        .url())
                .hasToString("http://h/v1/x");
    }

    @Test
    void theBalancerEjectsADeadInstanceAndSoReachesTheNextPriority() {
        zone.publish(a.records(1, 1), b.records(2, 1));
        start("spring.cloud.loadbalancer.retry.enabled=false");
        a.close();
        RestTemplate balanced = context.getBean(RestTemplate.class);
        assertThatThrownBy(() -> balanced.getForObject("http://Orders/", String.class))
                .isInstanceOf(ResourceAccessException.class);
        assertThat(balanced.getForObject("http://Orders/", String.class)).isEqualTo("b /");
    }

    @Test
    void aServiceThatCannotSpeakHttpIsNotOffered() {
        start("discovery.services.orders.uri=redis+srv://orders.example.com");
        assertThat(context.getBean(DiscoveryClient.class).getInstances("orders"))
                .isEmpty();
    }

    @Test
    void withTheBalancerSwitchedOffPlainClientsAreRouted() {
        zone.publish(a.records(1, 1));
        start("spring.cloud.loadbalancer.enabled=false", "discovery.services.orders.uri=http+srv://orders.example.com");
        assertThat(context.getBean(RestTemplateBuilder.class).build().getForObject("http://orders/", String.class))
                .isEqualTo("a /");
    }

    @Test
    void aLoadBalancedClientReachesATargetThatTheJvmCannotResolveAndEjectsOneThatAnswers503() {
        zone.publish(a.records(1, 1), b.records(2, 1));
        start("discovery.services.orders.resolve-addresses=false", "discovery.services.orders.eject-after=1");
        RestTemplate balanced = context.getBean(RestTemplate.class);
        assertThat(balanced.getForObject("http://orders/x", String.class)).startsWith("a ");
        assertThat(a.headers.get("Host")).containsExactly("backend.example.com:" + a.port());
        a.status = 503;
        assertThatThrownBy(() -> balanced.getForObject("http://orders/x", String.class))
                .hasMessageContaining("503");
        assertThat(balanced.getForObject("http://orders/x", String.class)).startsWith("b ");
    }

    @Test
    void aServiceOfAnotherProtocolIsNotListedAndCanStillBeAskedFor() {
        zone.publish(a.records(1, 1), "_kafka._tcp SRV 0 0 1 backend");
        start(
                "discovery.services.brokers.uri=srv://_kafka._tcp.example.com",
                "discovery.services.cache.uri=srv://orders.example.com",
                "spring.data.redis.host=cache.discovered",
                "discovery.services.stock.uri=srv://orders.example.com",
                "app.target=discovered:///stock");
        DiscoveryClient client = context.getBean("dnsDiscoveryClient", DiscoveryClient.class);
        assertThat(client.getServices()).containsExactly("orders");
        assertThat(client.getInstances("brokers")).hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aGatewayRouteGetsTheServicesPath(boolean balanced) {
        zone.publish(a.records(1, 1));
        start("discovery.services.orders.uri=http+srv://orders.example.com/v1");
        var exchange = MockServerWebExchange.from(MockServerHttpRequest.get("/x"));
        String server = "http://127.0.0.1:" + a.port();
        exchange.getAttributes()
                .put(
                        ServerWebExchangeUtils.GATEWAY_REQUEST_URL_ATTR,
                        URI.create((balanced ? server : "http://orders.discovered") + "/x"));
        if (balanced) {
            exchange.getAttributes()
                    .put(
                            ServerWebExchangeUtils.GATEWAY_LOADBALANCER_RESPONSE_ATTR,
                            new DefaultResponse(
                                    context.getBean(LoadBalancerClient.class).choose("orders")));
        }
        context.getBean("dnsDiscoveryGatewayRoutingFilter", GlobalFilter.class)
                .filter(exchange, routed -> Mono.empty())
                .block();
        assertThat(exchange.getAttributes())
                .containsEntry(ServerWebExchangeUtils.GATEWAY_REQUEST_URL_ATTR, URI.create(server + "/v1/x"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"lb://orders/x", "http://orders.discovered/x"})
    void gatewayClientsThatHangUpDuringAnUploadEjectNothing(String route) {
        zone.publish(a.records(1, 1), b.records(2, 1));
        start();
        GlobalFilter balancer = new ReactiveLoadBalancerClientFilter(
                context.getBean(LoadBalancerClientFactory.class), new GatewayLoadBalancerProperties());
        GlobalFilter routing = context.getBean("dnsDiscoveryGatewayRoutingFilter", GlobalFilter.class);
        assertFailedUploadsEjectNothing(body -> {
            var exchange =
                    MockServerWebExchange.from(MockServerHttpRequest.post("/x").body(body));
            exchange.getAttributes().put(ServerWebExchangeUtils.GATEWAY_REQUEST_URL_ATTR, URI.create(route));
            return balancer.filter(
                    exchange,
                    chosen -> Mono.defer(() -> routing.filter(
                            chosen, routed -> routed.getRequest().getBody().then())));
        });
    }

    @Test
    void aGatewayFailsOverFromARefusedConnectionButNeverRepeatsARequest() {
        zone.publish(a.records(1, 1), b.records(2, 1), "orders SRV 3 1 1 backend");
        start("discovery.services.orders.retry=safe");
        List<Integer> ports = new ArrayList<>();

        routeThroughGateway(routed -> {
                    URI url = routed.getRequiredAttribute(ServerWebExchangeUtils.GATEWAY_REQUEST_URL_ATTR);
                    ports.add(url.getPort());
                    if (url.getPort() == a.port()) {
                        return Mono.error(new ConnectException("Connection refused"));
                    }
                    routed.getResponse().setStatusCode(HttpStatus.SERVICE_UNAVAILABLE);
                    return Mono.empty();
                })
                .block();

        assertThat(ports).containsExactly(a.port(), b.port());
    }

    @Test
    void aGatewayClientThatStopsWaitingEjectsNothing() {
        zone.publish(a.records(1, 1), b.records(2, 1));
        start("discovery.services.orders.eject-after=1");

        routeThroughGateway(routed -> Mono.never())
                .take(Duration.ofMillis(1200))
                .block();

        assertThat(context.getBean(DiscoveredServices.class)
                        .get("orders")
                        .select()
                        .port())
                .isEqualTo(a.port());
    }

    private Mono<Void> routeThroughGateway(GatewayFilterChain sender) {
        var exchange = MockServerWebExchange.from(MockServerHttpRequest.get("/x"));
        exchange.getAttributes()
                .put(ServerWebExchangeUtils.GATEWAY_REQUEST_URL_ATTR, URI.create("http://orders.discovered/x"));
        return context.getBean("dnsDiscoveryGatewayRoutingFilter", GlobalFilter.class)
                .filter(exchange, sender);
    }

    @Test
    void feignGetsTheNameOfADnsServiceIfTheJvmResolvesItToAListedAddress() {
        zone.publish(a.records(1, 1), "known A 127.0.0.1");
        start("discovery.services.shop.uri=dns://known.example.com:" + a.port());
        assertThat(feignUrlAt(context.getBean(LoadBalancerClient.class).choose("shop")))
                .isEqualTo("http://known.example.com:" + a.port() + "/x");
    }

    @Test
    void theResultOfACallByNameCountsForTheAddressThatTheJvmGave() {
        zone.publish(a.records(1, 1), "known A 127.0.0.1", "known A 127.0.0.2");
        start(
                "discovery.services.shop.uri=dns://known.example.com:" + a.port(),
                "discovery.services.shop.eject-after=1");
        ServiceInstance other = context.getBean(DiscoveryClient.class).getInstances("shop").stream()
                .filter(instance -> instance.getHost().equals("127.0.0.2"))
                .findFirst()
                .orElseThrow();
        assertThat(feignUrlAt(other)).contains("//known.example.com:");

        @SuppressWarnings("unchecked")
        LoadBalancerLifecycle<Object, Object, ServiceInstance> lifecycle =
                context.getBean("dnsDiscoveryReportingLifecycle", LoadBalancerLifecycle.class);
        lifecycle.onComplete(new CompletionContext<>(
                CompletionContext.Status.SUCCESS,
                new DefaultRequest<>(),
                new DefaultResponse(other),
                new ResponseData(HttpStatus.SERVICE_UNAVAILABLE, null, null, null)));

        assertThat(context.getBean(DiscoveredServices.class).get("shop").selectable())
                .extracting(endpoint -> endpoint.host())
                .containsExactly("127.0.0.2");
    }

    private String feignUrlAt(ServiceInstance instance) {
        feign.Request request = feign.Request.create(
                feign.Request.HttpMethod.GET, instance.getUri() + "/x", Map.of(), null, UTF_8, null);
        return context.getBean("dnsDiscoveryFeignRequestTransformer", LoadBalancerFeignRequestTransformer.class)
                .transformRequest(request, instance)
                .url();
    }

    @ParameterizedTest
    @CsvSource({"lb://shop/x, false", "http://shop.discovered/x, false", "http://shop.discovered/x, true"})
    void aGatewaySendsTheNameOfADnsServiceUnlessItsRoutePreservesTheHost(String url, boolean preserves) {
        start("discovery.services.shop.uri=dns://backend.example.com:" + a.port());
        var exchange = MockServerWebExchange.from(
                MockServerHttpRequest.get("http://www.example.com/x").header("Host", "www.example.com"));
        exchange.getAttributes().put(ServerWebExchangeUtils.GATEWAY_REQUEST_URL_ATTR, URI.create(url));
        exchange.getAttributes()
                .put(
                        ServerWebExchangeUtils.GATEWAY_ROUTE_ATTR,
                        Route.async().id("shop").uri(url).predicate(any -> true).build());
        exchange.getAttributes().put(ServerWebExchangeUtils.PRESERVE_HOST_HEADER_ATTRIBUTE, preserves);
        GlobalFilter balancer = new ReactiveLoadBalancerClientFilter(
                context.getBean(LoadBalancerClientFactory.class), new GatewayLoadBalancerProperties());
        GlobalFilter routing = context.getBean("dnsDiscoveryGatewayRoutingFilter", GlobalFilter.class);
        StaticListableBeanFactory headerFilters =
                new StaticListableBeanFactory(Map.of("filters", List.of(new XForwardedHeadersFilter(".*"))));
        GlobalFilter sender = new NettyRoutingFilter(
                reactor.netty.http.client.HttpClient.newConnection().resolver(DefaultAddressResolverGroup.INSTANCE),
                headerFilters.getBeanProvider(ResolvableType.forClass(List.class)),
                new HttpClientProperties());

        balancer.filter(
                        exchange,
                        chosen -> Mono.defer(() ->
                                routing.filter(chosen, routed -> sender.filter(routed, sent -> Mono.empty()))))
                .block();

        assertThat(a.headers.get("Host"))
                .containsExactly(preserves ? "www.example.com" : "backend.example.com:" + a.port());
        assertThat(a.headers.get("X-Forwarded-Host")).containsExactly("www.example.com");
        assertThat(exchange.getRequest().getHeaders().getFirst("Host")).isEqualTo("www.example.com");
        assertThat(exchange.getAttributeOrDefault(ServerWebExchangeUtils.PRESERVE_HOST_HEADER_ATTRIBUTE, false))
                .isEqualTo(preserves);
    }

    @Test
    void failedUploadsOfALoadBalancedWebClientEjectNothing() {
        zone.publish(a.records(1, 1), b.records(2, 1));
        start();
        WebClient client = context.getBean(WebClient.Builder.class)
                .filters(all -> all.add(0, context.getBean(ReactorLoadBalancerExchangeFilterFunction.class)))
                .build();
        assertFailedUploadsEjectNothing(body -> client.post()
                .uri("http://orders/x")
                .body(body, DataBuffer.class)
                .retrieve()
                .toBodilessEntity());
    }

    private void assertFailedUploadsEjectNothing(Function<Flux<DataBuffer>, Mono<?>> upload) {
        for (int i = 0; i < 6; i++) {
            Mono<?> call = upload.apply(Flux.error(new IOException("Connection reset by peer")));
            assertThatThrownBy(call::block).hasRootCauseMessage("Connection reset by peer");
        }
        assertThat(context.getBean(DiscoveredServices.class)
                        .get("orders")
                        .select()
                        .port())
                .isEqualTo(a.port());
    }
}
