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
import io.github.dnsdiscovery.internal.starter.ManagedService;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Tells a service which members the driver uses, and which of them fail. */
final class ServerReports implements ServerListener, ServerMonitorListener, ConnectionPoolListener {

    private final Function<String, @Nullable ManagedService> serviceOf;
    private final Map<ServerId, ManagedService> open = new ConcurrentHashMap<>();

    ServerReports(Function<String, @Nullable ManagedService> serviceOf) {
        this.serviceOf = serviceOf;
    }

    private static String host(ServerId server) {
        return server.getAddress().getHost();
    }

    @Override
    public void serverOpening(ServerOpeningEvent event) {
        ManagedService service = serviceOf.apply(host(event.getServerId()));
        if (service != null && open.putIfAbsent(event.getServerId(), service) == null) {
            service.hold(host(event.getServerId()));
        }
    }

    @Override
    public void serverClosed(ServerClosedEvent event) {
        ManagedService service = open.remove(event.getServerId());
        if (service != null) {
            service.release(host(event.getServerId()));
        }
    }

    @Override
    public void serverHeartbeatFailed(ServerHeartbeatFailedEvent event) {
        failed(event.getConnectionId().getServerId(), event.getThrowable() instanceof MongoSocketOpenException);
    }

    /** A broken connection or a "not primary" shows here, ahead of the next heartbeat. */
    @Override
    public void serverDescriptionChanged(ServerDescriptionChangedEvent event) {
        if (event.getNewDescription().getException() != null) {
            failed(event.getServerId(), event.getNewDescription().getException() instanceof MongoSocketOpenException);
        }
    }

    /** Behind a load balancer there is no monitor, and only the pool sees a failure. */
    @Override
    public void connectionCheckOutFailed(ConnectionCheckOutFailedEvent event) {
        if (event.getReason() == ConnectionCheckOutFailedEvent.Reason.CONNECTION_ERROR) {
            failed(event.getServerId(), true);
        }
    }

    @Override
    public void connectionClosed(ConnectionClosedEvent event) {
        if (event.getReason() == ConnectionClosedEvent.Reason.ERROR) {
            failed(event.getConnectionId().getServerId(), false);
        }
    }

    private void failed(ServerId server, boolean unconnected) {
        ManagedService service = open.get(server);
        if (service != null) {
            if (unconnected) {
                service.dialFailed(host(server));
            }
            service.hostFailed(host(server));
        }
    }
}
