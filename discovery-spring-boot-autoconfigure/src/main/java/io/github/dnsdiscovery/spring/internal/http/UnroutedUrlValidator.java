package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.spring.internal.routing.EnvironmentScanner;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import io.github.dnsdiscovery.spring.internal.routing.UnsupportedClientException;
import java.lang.annotation.Annotation;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.annotation.AnnotationUtils;
import org.springframework.core.env.Environment;
import org.springframework.util.ClassUtils;

/**
 * Stops start-up if {@code NAME.discovered} is given to an HTTP client that is not routed, and that would otherwise
 * fail later with an unknown host. Those clients are Feign with a {@code url}, and the ones that Spring Security builds
 * for itself.
 */
record UnroutedUrlValidator(BeanInspector inspector, Environment environment) implements SmartInitializingSingleton {
    private static final Pattern HOST_OF_URL = Pattern.compile("(?:\\w+://)?(?:[^/@]*@)?([^/:?]+).*");
    private static final String FEIGN_CLIENT = "org.springframework.cloud.openfeign.FeignClient";
    private static final String TOKEN_CLIENT =
            "org.springframework.security.oauth2.client.endpoint.%sOAuth2AccessTokenResponseClient";

    @Override
    public void afterSingletonsInstantiated() {
        ConfigurableListableBeanFactory beans = inspector.beans();
        boolean feign = ClassUtils.isPresent(FEIGN_CLIENT, beans.getBeanClassLoader());
        // A token client that the application declares may come from one of Boot's builders, so only the default one is
        // refused.
        boolean oauth = ClassUtils.isPresent(TOKEN_CLIENT.formatted(""), beans.getBeanClassLoader())
                && !inspector.hasBean(TOKEN_CLIENT.formatted(""))
                && !inspector.hasBean(TOKEN_CLIENT.formatted("Reactive"));
        if (feign || oauth) {
            EnvironmentScanner.valuesWithServiceHosts(environment).forEach((key, url) -> {
                if (feign && key.matches("spring\\.cloud\\.openfeign\\.client\\.config\\W.*\\.url")) {
                    refuseForFeign(key, url);
                } else if (oauth && key.matches("spring\\.security\\.oauth2\\.client\\.provider\\W.*\\.token-?uri")) {
                    refuse(
                            key,
                            url,
                            "Declare an OAuth2AccessTokenResponseClient bean whose client comes from Boot's builder.");
                }
            });
        }
        new ResourceServerUrls(inspector, environment)
                .calledUrls()
                .forEach(
                        (key, url) -> refuse(
                                key,
                                url,
                                "Declare the JwtDecoder or OpaqueTokenIntrospector as a bean, with a client from Boot's builder."));
        if (feign) {
            Class<? extends Annotation> annotation = ClassUtils.resolveClassName(
                            FEIGN_CLIENT, beans.getBeanClassLoader())
                    .asSubclass(Annotation.class);
            for (String name : beans.getBeanNamesForAnnotation(annotation)) {
                Object url = AnnotationUtils.getValue(beans.findAnnotationOnBean(name, annotation), "url");
                refuseForFeign(
                        "The url of the Feign client " + name, environment.resolvePlaceholders(String.valueOf(url)));
            }
        }
    }

    private static void refuseForFeign(String source, String url) {
        refuse(
                source,
                url,
                "Leave the url out and write @FeignClient(\"%s\"), with spring-cloud-starter-loadbalancer.");
    }

    private static void refuse(String source, String url, String action) {
        Matcher host = HOST_OF_URL.matcher(url);
        String service = host.matches() ? ServiceHosts.nameIn(host.group(1)) : null;
        if (service != null) {
            throw new UnsupportedClientException(source, service, action.replace("%s", service));
        }
    }
}
