package io.github.dnsdiscovery.spring.internal.grpc;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import io.github.dnsdiscovery.spring.internal.routing.UnsupportedClientException;
import io.grpc.ManagedChannelBuilder;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.BindResult;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.core.Ordered;
import org.springframework.core.env.Environment;
import org.springframework.grpc.client.GrpcChannelBuilderCustomizer;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/**
 * Gives each channel from Spring's {@code GrpcChannelFactory} access to the services. A channel whose target is a
 * service also gets the {@link AbortInterceptor}, and the {@link WeightedPolicy} unless it has a policy of its own.
 */
final class ChannelCustomizer<T extends ManagedChannelBuilder<T>> implements GrpcChannelBuilderCustomizer<T>, Ordered {
    private static final String PREFIX = "spring.grpc.client.";

    private final DiscoveredServices services;
    private final Binder binder;
    private final boolean hasBootGrpcStarter;

    ChannelCustomizer(DiscoveredServices services, Environment environment, @Nullable ClassLoader classLoader) {
        this.services = services;
        this.binder = Binder.get(environment);
        this.hasBootGrpcStarter = ClassUtils.isPresent(
                "org.springframework.boot.grpc.client.autoconfigure.PropertiesGrpcChannelBuilderCustomizer",
                classLoader);
    }

    @Override
    public void customize(String channel, T builder) {
        builder.setNameResolverArg(ServiceResolverProvider.SERVICES, services);
        String target = channel;
        String policy = null;
        if (channel.matches("[\\w-]+")) {
            // The channel is a name from the configuration. In each list, the first key is that of Boot's gRPC starter,
            // and the others are those of Spring gRPC's own.
            target = firstProperty(
                    "channel." + channel + ".target", "channels." + channel + ".address", "default-channel.address");
            policy = firstProperty(
                    "channel." + channel + ".default.load-balancing-policy",
                    (channel.equals("default") ? "default-channel" : "channels." + channel)
                            + ".default-load-balancing-policy");
        }
        if (target == null) {
            return;
        }
        List<ServiceHosts.Match> hosts = ServiceHosts.find(target);
        if (!hosts.isEmpty()) {
            String service = hosts.get(0).name();
            throw new UnsupportedClientException(
                    "A gRPC target", service, "Write discovered:///" + service + " in its place.");
        }
        if (StringUtils.startsWithIgnoreCase(target, ServiceResolverProvider.SCHEME + ":")) {
            builder.intercept(new AbortInterceptor());
            if (policy == null) {
                builder.defaultLoadBalancingPolicy(WeightedPolicy.NAME);
            }
        }
    }

    private @Nullable String firstProperty(String... keys) {
        return Stream.of(keys)
                .map(key -> binder.bind(ConfigurationPropertyName.adapt(PREFIX + key, '.'), Bindable.of(String.class)))
                .filter(BindResult::isBound)
                .map(BindResult::get)
                .findFirst()
                .orElse(null);
    }

    /**
     * This customizer must run just after the one that sets Spring's default policy. In Boot's starter that one runs
     * before all customizer beans, and in Spring gRPC's own it runs among the last.
     */
    @Override
    public int getOrder() {
        return hasBootGrpcStarter ? HIGHEST_PRECEDENCE : LOWEST_PRECEDENCE;
    }
}
