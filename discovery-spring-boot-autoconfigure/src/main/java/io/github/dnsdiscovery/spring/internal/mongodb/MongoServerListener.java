package io.github.dnsdiscovery.spring.internal.mongodb;

import com.mongodb.MongoSocketOpenException;
import com.mongodb.connection.ServerId;
import com.mongodb.event.ConnectionCheckOutFailedEvent;
import com.mongodb.event.ConnectionClosedEvent;
import com.mongodb.event.ConnectionPoolListener;
import com.mongodb.event.ServerClosedEvent;
import com.mongodb.event.ServerDescriptionChangedEvent;
import com.mongodb.event.ServerHeartbeatFailedEvent;
import com.mongodb.event.ServerListener;
import com.mongodb.event.ServerMonitorListener;
import com.mongodb.event.ServerOpeningEvent;
import io.github.dnsdiscovery.internal.spi.AnnouncedHosts;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Reports to a service which servers the driver uses, so that their addresses stay refreshed, and which of them fail,
 * so that DNS is queried again.
 */
final class MongoServerListener implements ServerListener, ServerMonitorListener, ConnectionPoolListener {

    private final Function<String, @Nullable ManagedService> serviceOf;
    private final Map<ServerId, AnnouncedHosts> openServers = new ConcurrentHashMap<>();

    MongoServerListener(Function<String, @Nullable ManagedService> serviceOf) {
        this.serviceOf = serviceOf;
    }

    private static String host(ServerId server) {
        return server.getAddress().getHost();
    }

    @Override
    public void serverOpening(ServerOpeningEvent event) {
        ManagedService service = serviceOf.apply(host(event.getServerId()));
        if (service == null) {
            return;
        }
        AnnouncedHosts hosts = ClientRouter.of(service.service()).announcedHosts();
        if (openServers.putIfAbsent(event.getServerId(), hosts) == null) {
            hosts.retain(host(event.getServerId()));
        }
    }

    @Override
    public void serverClosed(ServerClosedEvent event) {
        AnnouncedHosts hosts = openServers.remove(event.getServerId());
        if (hosts != null) {
            hosts.release(host(event.getServerId()));
        }
    }

    @Override
    public void serverHeartbeatFailed(ServerHeartbeatFailedEvent event) {
        reportFailure(event.getConnectionId().getServerId(), event.getThrowable() instanceof MongoSocketOpenException);
    }

    /** The driver reports a broken connection or a "not primary" error here, before its next heartbeat. */
    @Override
    public void serverDescriptionChanged(ServerDescriptionChangedEvent event) {
        if (event.getNewDescription().getException() != null) {
            reportFailure(
                    event.getServerId(), event.getNewDescription().getException() instanceof MongoSocketOpenException);
        }
    }

    /** Behind a load balancer the driver sends no heartbeats, so only the connection pool sees a failure. */
    @Override
    public void connectionCheckOutFailed(ConnectionCheckOutFailedEvent event) {
        if (event.getReason() == ConnectionCheckOutFailedEvent.Reason.CONNECTION_ERROR) {
            reportFailure(event.getServerId(), true);
        }
    }

    @Override
    public void connectionClosed(ConnectionClosedEvent event) {
        if (event.getReason() == ConnectionClosedEvent.Reason.ERROR) {
            reportFailure(event.getConnectionId().getServerId(), false);
        }
    }

    private void reportFailure(ServerId server, boolean connectFailed) {
        AnnouncedHosts hosts = openServers.get(server);
        if (hosts != null) {
            if (connectFailed) {
                hosts.connectFailed(host(server));
            }
            hosts.requestReResolution(host(server));
        }
    }
}
