package io.github.dnsdiscovery.spring.internal.jdbc;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.Router;
import io.github.dnsdiscovery.internal.spi.ClientLease;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.spring.internal.reflection.Proxies;
import io.github.dnsdiscovery.spring.internal.routing.RouteFutures;
import io.github.dnsdiscovery.spring.internal.routing.RouteNames;
import io.github.dnsdiscovery.spring.internal.sql.SqlError;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.lang.reflect.Method;
import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Proxies a driver's connection and its statements. It reports their errors to the route, and has the pool evict the
 * connection when it is told to drain.
 */
final class JdbcRoutedConnection {

    /** The interfaces that get a proxy. A subinterface comes before the one that it extends. */
    static final List<Class<?>> PROXIED_TYPES =
            List.of(Connection.class, CallableStatement.class, PreparedStatement.class, Statement.class);

    private static final Proxies PROXIES = new Proxies(targetClass -> PROXIED_TYPES.stream()
            .filter(type -> type.isAssignableFrom(targetClass))
            .limit(1)
            .toList());

    /** HikariCP's frames are within this many of the top of the stack when it calls the proxy. */
    private static final int MAX_STACK_DEPTH = 16;

    private final ClientRoute route;
    private final RouteBinding binding;
    private final DriverSettings settings;
    private final JdbcContext context;
    private final Connection physical;
    private final Connection proxy;

    /** Null if the driver uses our socket factory, whose sockets hold the lease and report to it. */
    private final @Nullable ClientLease lease;

    /** Null unless the driver resolved a host name to another address than the route's. */
    private final @Nullable JvmResolvedAddress jvmAddress;

    /** Whether the connection must not be borrowed again. It never goes back to false. */
    private volatile boolean draining;

    private JdbcRoutedConnection(
            ClientRoute route,
            RouteBinding binding,
            Connection physical,
            @Nullable JvmResolvedAddress jvmAddress,
            DriverSettings settings,
            JdbcContext context) {
        this.route = route;
        this.binding = binding;
        this.physical = physical;
        this.jvmAddress = jvmAddress;
        this.settings = settings;
        this.context = context;
        this.proxy = (Connection) createProxy(physical);
        this.lease = settings.usesOurSocketFactory(route) ? null : takeLease();
    }

    static Connection open(ClientRoute route, Driver driver, DriverSettings settings, JdbcContext context)
            throws SQLException {
        // No lease can be asked this, because the driver creates the socket that takes it.
        boolean wasSelected = route.isSelected();
        RouteBinding binding = RouteBinding.register(route);
        try {
            boolean usesOurSockets = settings.usesOurSocketFactory(route);
            if (!usesOurSockets && !settings.hasCustomSocketFactory() && route.hasAlternative()) {
                probe(route);
            }
            String host = settings.hostOf(route);
            JvmResolvedAddress jvmAddress = null;
            if (!usesOurSockets) {
                Router router = context.service(settings.url().serviceName()).router();
                jvmAddress = JvmResolvedAddress.ifDifferentFrom(route, host, router, RouteNames::jvmAddressOf);
            }
            Connection physical = driver.connect(
                    settings.url().withAddress(host, route.address().getPort()),
                    settings.propertiesOf(route, host, binding.id()));
            requireNonNull(
                    physical,
                    "The JDBC driver does not accept the data source's URL. Check that the URL and the driver class match.");
            JdbcRoutedConnection routed =
                    new JdbcRoutedConnection(route, binding, physical, jvmAddress, settings, context);
            if (wasSelected && !route.isSelected()) {
                // The lease's drain runs on another thread, and may come after the pool has handed the connection out.
                routed.draining = true;
            }
            binding.onLoggedIn(routed.weakTask(JdbcRoutedConnection::drain));
            return routed.proxy;
        } catch (SQLException | RuntimeException e) {
            binding.release();
            throw e;
        }
    }

    /** A driver with sockets of its own cannot be stopped while it waits for a silent address, so a probe goes first. */
    private static void probe(ClientRoute route) throws SQLException {
        try {
            RouteFutures.await(route.probe());
        } catch (IOException e) {
            throw new SQLException(e.getMessage(), "08001", e);
        }
    }

    private ClientLease takeLease() {
        ClientLease taken = route.lease(weakTask(JdbcRoutedConnection::drain), weakTask(JdbcRoutedConnection::abort));
        binding.closeOnRelease(taken);
        if (settings.hasCustomSocketFactory()) {
            taken.markProxied();
        }
        taken.onDataReceived();
        return taken;
    }

    /** Returns a task that does not keep this connection from being collected when the application drops it unclosed. */
    private Runnable weakTask(Consumer<JdbcRoutedConnection> action) {
        WeakReference<JdbcRoutedConnection> reference = new WeakReference<>(this);
        return () -> {
            JdbcRoutedConnection connection = reference.get();
            if (connection != null) {
                action.accept(connection);
            }
        };
    }

    private Object createProxy(Object target) {
        return PROXIES.createFor(target, (self, method, arguments) -> {
            if (method.getName().equals("equals")) {
                return self == requireNonNull(arguments)[0];
            }
            if (target instanceof Connection) {
                return invokeOnConnection(method, arguments);
            }
            return method.getName().equals("getConnection") ? proxy : forward(target, method, arguments);
        });
    }

    private @Nullable Object invokeOnConnection(Method method, Object @Nullable [] arguments) throws Throwable {
        switch (method.getName()) {
            case "isValid" -> {
                if (shouldDrain()) {
                    return false;
                }
            }
            case "unwrap" -> {
                if (settings.url().hasSubprotocol("postgresql")) {
                    binding.notifications().onUnwrapped();
                }
            }
            case "clearWarnings" -> evictOnReturn();
            case "setNetworkTimeout" -> rejectIfDrainedDuringSetup();
            case "close", "abort" -> {
                try {
                    return forward(physical, method, arguments);
                } finally {
                    // The binding is released last, because a driver may open another socket to kill its statement.
                    binding.release();
                    context.onConnectionClosed(settings.url().serviceName());
                }
            }
            default -> {}
        }
        return forward(physical, method, arguments);
    }

    /** Calls the driver, reports the outcome, and proxies a statement that the call returns. */
    private @Nullable Object forward(Object target, Method method, Object @Nullable [] arguments) throws Throwable {
        Object result;
        try {
            if (target instanceof Connection && method.getName().equals("getNotifications")) {
                result = binding.notifications().getNotifications(physical, method, arguments, lease == null);
            } else if (lease != null && awaitsResponse(method.getName())) {
                result = invokeAwaitingResponse(lease, target, method, arguments);
            } else {
                result = Proxies.invoke(target, method, arguments);
            }
        } catch (SQLException failure) {
            report(failure);
            throw failure;
        }
        Class<?> returnType = method.getReturnType();
        if (result instanceof Statement && Statement.class.isAssignableFrom(returnType) && returnType.isInterface()) {
            return createProxy(result);
        }
        return result;
    }

    private static boolean awaitsResponse(String methodName) {
        return methodName.startsWith("execute") || methodName.equals("commit") || methodName.equals("isValid");
    }

    /** Without a socket of ours, only the start and the end of a call show whether the server responds. */
    private static @Nullable Object invokeAwaitingResponse(
            ClientLease lease, Object target, Method method, Object @Nullable [] arguments) throws Throwable {
        lease.setAwaitingResponse(true);
        try {
            Object result = Proxies.invoke(target, method, arguments);
            // isValid returns false, and throws nothing, when the server does not respond.
            if (!Boolean.FALSE.equals(result)) {
                lease.onDataReceived();
            }
            return result;
        } finally {
            lease.setAwaitingResponse(false);
        }
    }

    private void report(SQLException failure) {
        SqlError error = settings.codesOf(failure);
        if (error.isReadOnly()) {
            route.wrongRole();
            if (settings.targetServerType().reconnectsWhenReadOnly()) {
                drain();
            }
        } else if (error.isConnectionLost()) {
            route.callFailed();
        }
    }

    private boolean shouldDrain() {
        if (!draining && jvmAddress != null && jvmAddress.isOutdated()) {
            draining = true;
        }
        return draining;
    }

    /** Has the pool close the connection as soon as it is idle. Returns false if no pool that is a bean has it. */
    private boolean drain() {
        draining = true;
        binding.notifications().onDrain();
        return context.evict(proxy, settings.url().serviceName());
    }

    /**
     * HikariCP calls {@code clearWarnings} last when a connection is returned. A pool that is not a bean cannot be asked to
     * evict the connection, but it discards one that fails here with an SQL state of class 08.
     */
    private void evictOnReturn() throws SQLException {
        if (shouldDrain() && !drain() && isCalledByHikari("ProxyConnection", "close")) {
            throw new SQLException(
                    "The connection to " + route + " is being discarded, because new connections to service "
                            + settings.url().serviceName()
                            + " go to another address. The work that was done on it is not affected. Make the pool a Spring bean to avoid this error.",
                    "08003");
        }
    }

    /**
     * HikariCP calls {@code setNetworkTimeout} last when it sets up a new connection. The connection cannot be evicted before
     * it is in the pool, so it fails here if it is already draining, and the pool opens another.
     */
    private void rejectIfDrainedDuringSetup() throws SQLException {
        if (draining
                && isCalledByHikari("PoolBase", "setNetworkTimeout")
                && isCalledByHikari("HikariPool$PoolEntryCreator", "call")) {
            throw new SQLException(
                    "The new connection to " + route + " is being discarded, because service "
                            + settings.url().serviceName()
                            + " changed its address meanwhile. The pool opens another, so no action is needed.",
                    "08003");
        }
    }

    private static boolean isCalledByHikari(String type, String method) {
        return StackWalker.getInstance()
                .walk(frames -> frames.limit(MAX_STACK_DEPTH)
                        .anyMatch(frame -> frame.getClassName().equals("com.zaxxer.hikari.pool." + type)
                                && frame.getMethodName().equals(method)));
    }

    private void abort() {
        try {
            physical.abort(Runnable::run);
        } catch (SQLException e) {
            LoggerFactory.getLogger(JdbcRoutedConnection.class)
                    .debug(
                            "The JDBC driver cannot abort the connection to {} of service {}. A call on it stays blocked until the driver's socket timeout.",
                            route,
                            settings.url().serviceName(),
                            e);
        }
    }
}
