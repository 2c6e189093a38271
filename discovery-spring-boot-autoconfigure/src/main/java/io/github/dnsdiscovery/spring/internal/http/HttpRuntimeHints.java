package io.github.dnsdiscovery.spring.internal.http;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.aot.hint.ExecutableMode;
import org.springframework.aot.hint.MemberCategory;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.aot.hint.TypeReference;

/** Registers, for a native image, the proxies and the private members that HTTP routing uses. */
final class HttpRuntimeHints implements RuntimeHintsRegistrar {
    @Override
    public void registerHints(RuntimeHints hints, @Nullable ClassLoader classLoader) {
        for (String client : List.of(
                "org.springframework.web.client.RestClient",
                "org.springframework.web.reactive.function.client.WebClient")) {
            for (String type : List.of(client, client + "$Builder")) {
                hints.proxies().registerJdkProxy(TypeReference.of(type));
                hints.reflection().registerType(TypeReference.of(type), MemberCategory.INVOKE_PUBLIC_METHODS);
            }
        }
        hints.reflection()
                .registerType(
                        TypeReference.of(RestClientBeanPostProcessor.BUILDER),
                        type -> type.withMethod(
                                RestClientBeanPostProcessor.FACTORY_METHOD, List.of(), ExecutableMode.INVOKE))
                .registerType(
                        TypeReference.of("org.springframework.web.reactive.function.client.DefaultWebClientBuilder"),
                        type -> type.withField("connector"));
        Map.of(
                        "classic.InternalHttpClient",
                        List.of("connManager", "routePlanner"),
                        "io.PoolingHttpClientConnectionManager",
                        List.of("connectionOperator"),
                        "io.BasicHttpClientConnectionManager",
                        List.of("connectionOperator"),
                        "io.DefaultHttpClientConnectionOperator",
                        List.of("dnsResolver"))
                .forEach((owner, fields) -> registerFields(hints, "org.apache.hc.client5.http.impl." + owner, fields));
        hints.reflection()
                .registerType(
                        TypeReference.of("java.net.http.HttpClient"),
                        type -> type.withMethod("shutdownNow", List.of(), ExecutableMode.INVOKE));
        registerFields(hints, "org.eclipse.jetty.io.ClientConnector", List.of("CONNECTION_PROMISE_CONTEXT_KEY"));
        hints.reflection()
                .registerType(
                        TypeReference.of("org.eclipse.jetty.util.SocketAddressResolver"),
                        MemberCategory.INVOKE_DECLARED_METHODS);
        Map.of(
                        "JettyClientHttpRequest",
                        List.of("request"),
                        "JdkClientHttpRequest",
                        List.of("httpClient"),
                        "ReactorClientHttpRequest",
                        List.of("httpClient"),
                        "reactive.ReactorClientHttpConnector",
                        List.of("httpClient"),
                        "reactive.JdkClientHttpConnector",
                        List.of("httpClient", "readTimeout"))
                .forEach((owner, fields) -> registerFields(hints, "org.springframework.http.client." + owner, fields));
    }

    private static void registerFields(RuntimeHints hints, String owner, List<String> fields) {
        hints.reflection().registerType(TypeReference.of(owner), type -> fields.forEach(type::withField));
    }
}
