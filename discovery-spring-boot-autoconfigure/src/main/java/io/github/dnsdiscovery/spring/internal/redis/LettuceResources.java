package io.github.dnsdiscovery.spring.internal.redis;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.routing.TcpProbe;
import io.lettuce.core.protocol.CommandHandler;
import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.resource.Delay;
import io.lettuce.core.resource.NettyCustomizer;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.springframework.data.redis.connection.lettuce.LettuceClientConfiguration;

/** One connection factory's view of the application's {@code ClientResources}, whose own resolver and customizer still apply. */
final class LettuceResources {
    private static final Duration LONGEST_DRAIN = Duration.ofSeconds(5);
    private static final Duration LONGEST_RECONNECT_DELAY = Duration.ofSeconds(1);

    private LettuceResources() {}

    static ClientResources over(
            ClientResources resources, LettuceClientConfiguration client, DiscoveredServices services) {
        RedisEndpoints endpoints = new RedisEndpoints(
                services,
                resources.socketAddressResolver(),
                client.getClientOptions()
                        .map(options -> options.getSocketOptions().getConnectTimeout())
                        .orElse(TcpProbe.TIMEOUT));
        // The commands that are held back must have time left to run on the new server.
        Duration half = client.getCommandTimeout().dividedBy(2);
        Duration patience = half.isZero() ? LONGEST_DRAIN : Collections.min(List.of(half, LONGEST_DRAIN));
        return new Overrides(
                        resources,
                        Map.of(
                                "socketAddressResolver",
                                endpoints,
                                "nettyCustomizer",
                                new Customizer(resources.nettyCustomizer(), endpoints, patience),
                                "reconnectDelay",
                                prompt(resources.reconnectDelay())))
                .as(ClientResources.class);
    }

    /** Lettuce's default backs off to 30 s while the old server is down, and would sleep through the move. */
    private static Delay prompt(Delay given) {
        Delay standard = Delay.exponential();
        boolean isDefault = given.getClass() == standard.getClass()
                && LongStream.rangeClosed(1, 20)
                        .allMatch(attempt -> given.createDelay(attempt).equals(standard.createDelay(attempt)));
        return isDefault ? Delay.exponential(Duration.ZERO, LONGEST_RECONNECT_DELAY, 2, MILLISECONDS) : given;
    }

    private record Customizer(NettyCustomizer applications, RedisEndpoints endpoints, Duration patience)
            implements NettyCustomizer {
        @Override
        public void afterBootstrapInitialized(Bootstrap bootstrap) {
            applications.afterBootstrapInitialized(bootstrap);
        }

        @Override
        public void afterChannelInitialized(Channel channel) {
            channel.pipeline()
                    .addBefore(
                            channel.pipeline().context(CommandHandler.class).name(),
                            null,
                            new DrainingHandler(endpoints, patience));
            applications.afterChannelInitialized(channel);
        }
    }
}
