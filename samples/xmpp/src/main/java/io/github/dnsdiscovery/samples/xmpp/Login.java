package io.github.dnsdiscovery.samples.xmpp;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DiscoveryException;
import java.io.IOException;
import java.net.InetAddress;
import java.util.List;
import org.jivesoftware.smack.ConnectionConfiguration.SecurityMode;
import org.jivesoftware.smack.ConnectionListener;
import org.jivesoftware.smack.ReconnectionManager;
import org.jivesoftware.smack.SmackException;
import org.jivesoftware.smack.XMPPConnection;
import org.jivesoftware.smack.XMPPException;
import org.jivesoftware.smack.tcp.XMPPTCPConnection;
import org.jivesoftware.smack.tcp.XMPPTCPConnectionConfiguration;

/** One account's stream, which is opened again when its server leaves DNS or drops it. */
final class Login implements AutoCloseable {
    private final XMPPTCPConnection connection;
    private final ReconnectionManager reconnections;

    Login(DiscoveredService chat, String user, String password)
            throws IOException, SmackException, XMPPException, InterruptedException {
        List<String> methods = chat.endpoints().stream()
                .map(endpoint -> endpoint.attributes().get("method"))
                .distinct()
                .toList();
        boolean directTls = methods.equals(List.of("tls"));
        if (!directTls && !methods.equals(List.of("tcp"))) {
            throw new DiscoveryException("The service lists the methods " + methods
                    + ", and a socket can speak only one. End its URI with ?methods=tcp or ?methods=tls.");
        }
        String domain = requireNonNull(chat.select().attributes().get("domain"));
        connection = new XMPPTCPConnection(XMPPTCPConnectionConfiguration.builder()
                .setXmppDomain(domain)
                .setUsernameAndPassword(user, password)
                // The sockets ignore this address. It keeps Smack from asking DNS itself.
                .setHostAddress(InetAddress.getLoopbackAddress())
                .setSocketFactory(directTls ? new DirectTlsSockets(chat.socketFactory(), domain) : chat.socketFactory())
                .setSecurityMode(directTls ? SecurityMode.disabled : SecurityMode.required)
                .build());
        connection.addConnectionListener(new ConnectionListener() {
            @Override
            public void authenticated(XMPPConnection stream, boolean resumed) {
                System.out.println("Logged in as " + stream.getUser().asBareJid() + " at one of "
                        + chat.selectable().stream()
                                .map(DiscoveredEndpoint::uri)
                                .toList());
            }
        });
        connection.connect().login();
        reconnections = ReconnectionManager.getInstanceFor(connection);
        reconnections.enableAutomaticReconnection();
        chat.addSelectionListener(change -> {
            if (!change.removed().isEmpty() || !connection.isAuthenticated()) {
                move();
            }
        });
    }

    private synchronized void move() {
        connection.disconnect();
        try {
            connection.connect().login();
        } catch (IOException | SmackException | XMPPException e) {
            System.out.println("No login until DNS moves again: " + e.getMessage());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public void close() {
        reconnections.disableAutomaticReconnection();
        connection.disconnect();
    }
}
