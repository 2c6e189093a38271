package io.github.dnsdiscovery.spring.internal.r2dbc;

import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.util.NetUtil;
import io.r2dbc.postgresql.PostgresqlConnectionFactory;
import io.r2dbc.postgresql.PostgresqlConnectionFactoryProvider;
import io.r2dbc.postgresql.client.SSLConfig;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryOptions;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.List;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import org.jspecify.annotations.Nullable;

/**
 * Puts the server name into the TLS handshake of one channel. PostgreSQL's driver would send its own host, which is a
 * placeholder. The driver makes its {@link SSLEngine} before the channel has an address, so the name is set on connecting.
 */
final class PostgresSni extends ChannelDuplexHandler {

    /**
     * The driver's hook gets the engine without its channel. Netty initializes a channel and announces its registration in
     * one task of the event loop, so the engine that this thread has just made is that of the channel being registered.
     */
    private static final ThreadLocal<@Nullable PostgresSni> JUST_CREATED = new ThreadLocal<>();

    private final SSLEngine engine;
    private final boolean sendsSni;

    private PostgresSni(SSLEngine engine, boolean sendsSni) {
        this.engine = engine;
        this.sendsSni = sendsSni;
    }

    /** Returns the driver's factory. Each of its channels must call {@link #takeHandler()} when it is registered. */
    static ConnectionFactory factoryFor(ConnectionFactoryOptions options) {
        boolean sendsSni = !"false"
                .equalsIgnoreCase(String.valueOf(options.getValue(PostgresqlConnectionFactoryProvider.SSL_SNI)));
        return new PostgresqlConnectionFactory(PostgresqlConnectionFactoryProvider.builder(options)
                .sslSni(false)
                .sslEngineCustomizer(engine -> {
                    JUST_CREATED.set(new PostgresSni(engine, sendsSni));
                    return engine;
                })
                .build());
    }

    /** Returns the handler for the channel that is being registered, or null if that channel does not use TLS. */
    static @Nullable PostgresSni takeHandler() {
        PostgresSni handler = JUST_CREATED.get();
        JUST_CREATED.remove();
        return handler;
    }

    /**
     * Takes the server name from the address, which carries it as its host name, even on a channel that the driver opens
     * to cancel a query.
     */
    @Override
    public void connect(
            ChannelHandlerContext context,
            SocketAddress remote,
            @Nullable SocketAddress local,
            ChannelPromise promise) {
        String name = remote instanceof InetSocketAddress address ? address.getHostString() : "";
        SSLParameters parameters = new SSLParameters();
        if (sendsSni && SSLConfig.isValidSniHostname(name) && !NetUtil.isValidIpV4Address(name)) {
            parameters.setServerNames(List.of(new SNIHostName(name)));
        } else {
            // Netty 4.2 would have the JDK verify the placeholder. The driver verifies the name by itself.
            parameters.setEndpointIdentificationAlgorithm("");
        }
        engine.setSSLParameters(parameters);
        var unused = context.connect(remote, local, promise);
    }
}
