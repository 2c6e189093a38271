package io.github.dnsdiscovery.spring.internal.grpc;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.routing.UnsupportedClientException;
import io.grpc.ManagedChannelBuilder;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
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

/** Lets each of Spring's channels find the services, and gives those that name one the weighted policy. */
final class ChannelCustomizer<T extends ManagedChannelBuilder<T>> implements GrpcChannelBuilderCustomizer<T>, Ordered {
    private static final String PREFIX = "spring.grpc.client.";
    private static final Pattern HOST = Pattern.compile("(?i)(?:^|/)([\\w-]+)\\.discovered\\.?(?::\\d+)?$");

    private final DiscoveredServices services;
    private final Binder settings;
    private final boolean bootsOwnStarter;

    ChannelCustomizer(DiscoveredServices services, Environment environment, @Nullable ClassLoader classLoader) {
        this.services = services;
        this.settings = Binder.get(environment);
        this.bootsOwnStarter = ClassUtils.isPresent(
                "org.springframework.boot.grpc.client.autoconfigure.PropertiesGrpcChannelBuilderCustomizer",
                classLoader);
    }

    @Override
    public void customize(String channel, T builder) {
        builder.setNameResolverArg(ServiceResolverProvider.SERVICES, services);
        String target = channel;
        String policy = null;
        if (channel.matches("[\\w-]+")) {
            // Boot's own starter, and before it Spring gRPC's.
            target = setting(
                    "channel." + channel + ".target", "channels." + channel + ".address", "default-channel.address");
            policy = setting(
                    "channel." + channel + ".default.load-balancing-policy",
                    (channel.equals("default") ? "default-channel" : "channels." + channel)
                            + ".default-load-balancing-policy");
        }
        Matcher host = HOST.matcher(String.valueOf(target));
        if (host.find()) {
            throw new UnsupportedClientException(
                    "A gRPC target", host.group(1), "Write discovered:///" + host.group(1) + " in its place.");
        }
        if (StringUtils.startsWithIgnoreCase(target, ServiceResolverProvider.SCHEME + ":")) {
            builder.intercept(new AbortInterceptor());
            if (policy == null) {
                builder.defaultLoadBalancingPolicy(WeightedPolicy.NAME);
            }
        }
    }

    private @Nullable String setting(String... keys) {
        return Stream.of(keys)
                .map(key ->
                        settings.bind(ConfigurationPropertyName.adapt(PREFIX + key, '.'), Bindable.of(String.class)))
                .filter(BindResult::isBound)
                .map(BindResult::get)
                .findFirst()
                .orElse(null);
    }

    /** Just after the customizer that sets Spring's default policy. Boot's runs before all beans, and Spring gRPC's among the last. */
    @Override
    public int getOrder() {
        return bootsOwnStarter ? HIGHEST_PRECEDENCE : LOWEST_PRECEDENCE;
    }
}
