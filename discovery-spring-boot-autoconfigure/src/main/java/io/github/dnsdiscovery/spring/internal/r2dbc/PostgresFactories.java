package io.github.dnsdiscovery.spring.internal.r2dbc;

import io.netty.util.NetUtil;
import io.r2dbc.postgresql.PostgresqlConnectionFactory;
import io.r2dbc.postgresql.PostgresqlConnectionFactoryProvider;
import io.r2dbc.postgresql.client.SSLConfig;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryOptions;
import java.util.List;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLParameters;

/** PostgreSQL's driver sends its host as SNI, which here is an address. Only its builder can give the name. */
final class PostgresFactories {
    private PostgresFactories() {}

    static ConnectionFactory withSni(ConnectionFactoryOptions options, String serverName) {
        boolean wanted = !Boolean.FALSE.equals(options.getValue(PostgresqlConnectionFactoryProvider.SSL_SNI))
                && SSLConfig.isValidSniHostname(serverName)
                && !NetUtil.isValidIpV4Address(serverName);
        return new PostgresqlConnectionFactory(PostgresqlConnectionFactoryProvider.builder(options)
                .sslSni(false)
                .sslParameters(address -> {
                    SSLParameters parameters = new SSLParameters();
                    if (wanted) {
                        parameters.setServerNames(List.of(new SNIHostName(serverName)));
                    } else {
                        // Netty 4.2 would have the JDK check the address. The driver checks the name by itself.
                        parameters.setEndpointIdentificationAlgorithm("");
                    }
                    return parameters;
                })
                .build());
    }
}
