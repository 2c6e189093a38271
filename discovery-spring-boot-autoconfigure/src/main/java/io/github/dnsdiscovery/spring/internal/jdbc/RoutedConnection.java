package io.github.dnsdiscovery.spring.internal.jdbc;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.Lease;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.spring.internal.routing.RouteFutures;
import io.github.dnsdiscovery.spring.internal.routing.RouteNames;
import io.github.dnsdiscovery.spring.internal.sql.SqlError;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.springframework.core.NativeDetector;
import org.springframework.util.ClassUtils;

/** A driver's connection and its statements. It reports what fails on them, and leaves its pool when its address has left. */
final class RoutedConnection {

    /** The driver's own too, since applications cast to them. Finding them for each statement would slow a cheap query. */
    private static final ClassValue<Class<?>[]> INTERFACES = new ClassValue<>() {
        @Override
        protected Class<?>[] computeValue(Class<?> real) {
            return Stream.concat(
                            Stream.<Class<?>>of(
                                            Connection.class,
                                            Statement.class,
                                            PreparedStatement.class,
                                            CallableStatement.class)
                                    .filter(standard -> standard.isAssignableFrom(real)),
                            ClassUtils.getAllInterfacesForClassAsSet(real).stream()
                                    .filter(each -> Modifier.isPublic(each.getModifiers())))
                    .distinct()
                    .toArray(Class<?>[]::new);
        }
    };

    private final Route route;
    private final DriverSettings settings;
    private final JdbcApplication application;
    private final Connection real;
    private final Connection proxy;
    private final Pin pin;

    /** Null where a socket of ours holds it. */
    private final @Nullable Lease lease;

    /** Where we have no socket to watch, and no factory of the application's takes it elsewhere. */
    private final boolean watchesCalls;

    /** Null unless the driver has resolved a name to another address than the route's. */
    private volatile @Nullable JvmAddress jvmAddress;

    private volatile boolean leaving;

    private RoutedConnection(Pin pin, Connection real, DriverSettings settings, JdbcApplication application) {
        this.pin = pin;
        this.route = pin.route;
        this.real = real;
        this.settings = settings;
        this.application = application;
        this.watchesCalls = !settings.isPinned(route) && !settings.hasOwnSockets();
        this.proxy = (Connection) proxy(real, Connection.class);
        this.lease = settings.isPinned(route)
                ? null
                : route.lease(whileReachable(RoutedConnection::leave), whileReachable(RoutedConnection::abort));
        if (lease != null) {
            pin.closeOnRelease(lease);
            lease.onDataReceived();
        }
    }

    /** Returns a task that does not keep this connection from being collected when the application drops it unclosed. */
    private Runnable whileReachable(Consumer<RoutedConnection> action) {
        WeakReference<RoutedConnection> reference = new WeakReference<>(this);
        return () -> {
            RoutedConnection connection = reference.get();
            if (connection != null) {
                action.accept(connection);
            }
        };
    }

    static Connection open(Route route, Driver driver, DriverSettings settings, JdbcApplication application)
            throws SQLException {
        boolean wasSelected = ClientRoute.of(route).isSelected();
        Pin pin = Pin.register(route);
        try {
            if (!settings.isPinned(route)
                    && !settings.hasOwnSockets()
                    && ClientRoute.of(route).hasAlternative()) {
                // Such a driver cannot be stopped while it waits for a silent address.
                try {
                    RouteFutures.await(ClientRoute.of(route).probe());
                } catch (IOException e) {
                    throw new SQLException(e.getMessage(), "08001", e);
                }
            }
            String host = settings.hostOf(route);
            JvmAddress jvmAddress = settings.isPinned(route)
                    ? null
                    : JvmAddress.ifNotThatOf(
                            route,
                            host,
                            application.service(settings.url().serviceName()).router(),
                            RouteNames::jvmAddressOf);
            Connection real = driver.connect(
                    settings.url().with(host, route.address().getPort()), settings.propertiesOf(route, host, pin.id()));
            RoutedConnection opened = new RoutedConnection(
                    pin, requireNonNull(real, "The driver does not take the URL"), settings, application);
            opened.jvmAddress = jvmAddress;
            if (wasSelected && !ClientRoute.of(route).isSelected()) {
                // The lease says so too, but maybe after the pool has lent it out.
                opened.leaving = true;
            }
            var unused = pin.drained.thenRun(opened.whileReachable(RoutedConnection::leave));
            return opened.proxy;
        } catch (SQLException | RuntimeException e) {
            pin.release();
            throw e;
        }
    }

    private Object proxy(Object target, Class<?> type) {
        return Proxy.newProxyInstance(
                target.getClass().getClassLoader(),
                NativeDetector.inNativeImage() ? new Class<?>[] {type} : INTERFACES.get(target.getClass()),
                (self, method, arguments) -> invoke(target, self, method, arguments));
    }

    private @Nullable Object invoke(Object target, Object self, Method method, Object @Nullable [] arguments)
            throws Throwable {
        String name = method.getName();
        if (name.equals("equals")) {
            return self == requireNonNull(arguments)[0];
        }
        if (target instanceof Statement && name.equals("getConnection")) {
            return proxy;
        }
        if (target instanceof Connection) {
            switch (name) {
                case "isValid" -> {
                    if (mustLeave()) {
                        return false;
                    }
                }
                case "unwrap" -> {
                    if (settings.url().hasSubprotocol("postgresql")) {
                        pin.notifications.connectionUnwrapped();
                    }
                }
                case "clearWarnings" -> leaveOnReturn();
                case "setNetworkTimeout" -> stayOutOfPool();
                default -> {}
            }
        }
        Lease watched = watchesCalls && (name.startsWith("execute") || name.equals("commit") || name.equals("isValid"))
                ? lease
                : null;
        try {
            if (watched != null) {
                watched.setAwaitingResponse(true);
            }
            Object result = name.equals("getNotifications") && target instanceof Connection
                    ? pin.notifications.get(real, method, arguments, lease == null)
                    : method.invoke(target, arguments);
            if (watched != null && !Boolean.FALSE.equals(result)) {
                watched.onDataReceived();
            }
            return result instanceof Statement
                            && Statement.class.isAssignableFrom(method.getReturnType())
                            && method.getReturnType().isInterface()
                    ? proxy(result, method.getReturnType())
                    : result;
        } catch (InvocationTargetException e) {
            if (e.getTargetException() instanceof SQLException failure) {
                report(failure);
            }
            throw e.getTargetException();
        } finally {
            if (watched != null) {
                watched.setAwaitingResponse(false);
            }
            if (target instanceof Connection && (name.equals("close") || name.equals("abort"))) {
                // Afterwards, since a driver may dial once more to kill its statement.
                pin.release();
            }
        }
    }

    private void report(SQLException failure) {
        SqlError error = settings.codesOf(failure);
        if (error.isReadOnly()) {
            route.wrongRole();
            if (settings.asksForPrimary()) {
                // DNS may list both servers as before, and a new connection finds the one that now takes writes.
                leave();
            }
        } else if (error.isConnectionLost()) {
            route.callFailed();
        }
    }

    private boolean mustLeave() {
        JvmAddress address = jvmAddress;
        if (!leaving && address != null && address.isOutdated()) {
            leaving = true;
        }
        return leaving;
    }

    private boolean leave() {
        leaving = true;
        pin.notifications.addressLeft();
        return application.evict(proxy, settings.url().serviceName());
    }

    /** This is HikariCP's last call on a connection that comes back. A pool that no bean leads to can only be told by an error. */
    private void leaveOnReturn() throws SQLException {
        if (mustLeave() && !leave() && isCalledByHikari("ProxyConnection", "close")) {
            throw new SQLException(
                    "The work on this connection is done, and it is closed because its address has left the service. Make the pool a bean to avoid this error.",
                    "08003");
        }
    }

    /** This is HikariCP's last call on a new connection, which cannot be evicted until it is in the pool. The pool makes another. */
    private void stayOutOfPool() throws SQLException {
        if (leaving
                && isCalledByHikari("PoolBase", "setNetworkTimeout")
                && isCalledByHikari("HikariPool$PoolEntryCreator", "call")) {
            throw new SQLException("Its address left the service while this connection was being made.", "08003");
        }
    }

    private static boolean isCalledByHikari(String type, String method) {
        return StackWalker.getInstance()
                .walk(frames -> frames.limit(16)
                        .anyMatch(frame -> frame.getClassName().equals("com.zaxxer.hikari.pool." + type)
                                && frame.getMethodName().equals(method)));
    }

    private void abort() {
        try {
            if (watchesCalls) {
                real.abort(Runnable::run);
            }
        } catch (SQLException e) {
            LoggerFactory.getLogger(RoutedConnection.class).debug("The driver cannot abort a connection", e);
        }
    }
}
