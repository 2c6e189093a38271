package io.github.dnsdiscovery.spring.internal.jdbc;

import com.mysql.cj.conf.PropertyKey;
import com.mysql.cj.conf.PropertySet;
import com.mysql.cj.protocol.StandardSocketFactory;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import org.springframework.util.StringUtils;

/**
 * Connects MySQL's Connector/J to the address of a {@link RouteBinding}, while the URL keeps the server name for TLS.
 * The driver's own factory would resolve that name through the JVM.
 */
public final class MySqlSocketFactory extends StandardSocketFactory {

    @Override
    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // The driver's interface has this signature.
    public <T extends Closeable> T connect(String name, int serverPort, PropertySet options, int loginTimeout)
            throws IOException {
        RouteBinding binding = RouteBinding.find(
                options.getStringProperty(RouteBinding.ID_PROPERTY).getValue());
        String localAddress =
                options.getStringProperty(PropertyKey.localSocketAddress).getValue();
        host = name;
        port = serverPort;
        loginTimeoutCountdown = loginTimeout;
        rawSocket = binding.newSocket();
        sslSocket = rawSocket;
        configureSocket(rawSocket, options);
        if (StringUtils.hasLength(localAddress)) {
            rawSocket.bind(new InetSocketAddress(localAddress, 0));
        }
        rawSocket.connect(
                binding.address(),
                getRealTimeout(
                        options.getIntegerProperty(PropertyKey.connectTimeout).getValue()));
        resetLoginTimeCountdown();
        return (T) rawSocket;
    }
}
