package io.github.dnsdiscovery.spring.internal.jdbc;

import io.github.dnsdiscovery.spring.internal.reflection.Proxies;
import java.lang.reflect.Array;
import java.lang.reflect.Method;
import java.net.Socket;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLRecoverableException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Fails a PostgreSQL listener once new connections go to another server, because it would miss every notification that
 * is sent there. Only a wait for notifications outside a transaction is interrupted, so a query or transaction still
 * finishes.
 */
final class PostgresNotifications {

    private static final String DRIVER_READ_METHOD = "processNotifies";

    /** The driver's read method is within this many frames of a socket read, even with TLS in between. */
    private static final int MAX_STACK_DEPTH = 24;

    /** The thread that is in {@code getNotifications} of our proxy, if any. */
    private volatile @Nullable Thread proxyCaller;

    private volatile boolean unwrapped;
    private volatile boolean draining;

    /**
     * The last thread that began to wait for notifications, and what to close to end its wait. Both are guarded by {@code
     * this}.
     */
    private @Nullable Thread waitingThread;

    private @Nullable AutoCloseable waitTarget;

    /**
     * Records that the application has unwrapped the driver's own connection, as Spring Integration's subscriber does.
     * Calls on that object bypass the proxy, so only the stack distinguishes a wait for notifications from a wait for a
     * response.
     */
    void onUnwrapped() {
        unwrapped = true;
    }

    /** Is called before each read from one of our sockets. Returns whether that read waits for notifications. */
    boolean beforeRead(Socket socket) {
        if (!Thread.currentThread().equals(proxyCaller) && !(unwrapped && isInDriverReadMethod())) {
            return false;
        }
        beginWait(socket);
        return true;
    }

    private static boolean isInDriverReadMethod() {
        return StackWalker.getInstance()
                .walk(frames -> frames.limit(MAX_STACK_DEPTH)
                        .anyMatch(frame -> frame.getMethodName().equals(DRIVER_READ_METHOD)));
    }

    /** Ends the current wait for notifications, if there is one, and makes every later wait fail. */
    synchronized void onDrain() {
        draining = true;
        if (waitingThread != null && (waitingThread.equals(proxyCaller) || isStillWaiting(waitingThread))) {
            closeWaitTarget();
        }
    }

    private static boolean isStillWaiting(Thread thread) {
        return Arrays.stream(thread.getStackTrace())
                .anyMatch(frame -> frame.getMethodName().equals(DRIVER_READ_METHOD));
    }

    private synchronized void beginWait(AutoCloseable connection) {
        waitingThread = Thread.currentThread();
        waitTarget = connection;
        if (draining) {
            closeWaitTarget();
        }
    }

    private synchronized void endWait() {
        proxyCaller = null;
        waitingThread = null;
        waitTarget = null;
    }

    private void closeWaitTarget() {
        try {
            if (waitTarget != null) {
                waitTarget.close();
            }
        } catch (Exception e) {
            LoggerFactory.getLogger(PostgresNotifications.class)
                    .debug(
                            "Cannot close the connection of a PostgreSQL listener. It stays on the old server, and misses the new server's notifications.",
                            e);
        }
    }

    /**
     * Calls one of the driver's {@code getNotifications} methods.
     *
     * @param onOurSocket whether the driver's reads call {@link #beforeRead}
     */
    @Nullable
    Object getNotifications(Connection target, Method method, Object @Nullable [] arguments, boolean onOurSocket)
            throws Throwable {
        if (draining && !isInTransaction(target)) {
            // Notifications that have already arrived are delivered, and the next call fails.
            Object pending = target.isClosed()
                    ? null
                    : Proxies.invoke(target, method.getDeclaringClass().getMethod("getNotifications"), null);
            target.abort(Runnable::run);
            if (pending != null && Array.getLength(pending) > 0) {
                return pending;
            }
            throw listenerClosed(null);
        }
        proxyCaller = Thread.currentThread();
        try {
            if (!onOurSocket && !isInTransaction(target)) {
                beginWait(() -> target.abort(Runnable::run));
            }
            return Proxies.invoke(target, method, arguments);
        } catch (SQLException | RuntimeException e) {
            if (draining) {
                target.abort(Runnable::run);
                throw listenerClosed(e);
            }
            throw e;
        } finally {
            endWait();
        }
    }

    /**
     * Calls the driver's public {@code getTransactionState} by name, because the driver is optional and may be a fork.
     */
    private static boolean isInTransaction(Connection target) throws SQLException {
        if (target.isClosed()) {
            return false;
        }
        try {
            Object state = target.getClass().getMethod("getTransactionState").invoke(target);
            return !"IDLE".equals(String.valueOf(state));
        } catch (ReflectiveOperationException unknownDriver) {
            return !target.getAutoCommit();
        }
    }

    private static SQLException listenerClosed(@Nullable Throwable cause) {
        return new SQLRecoverableException(
                "This connection was closed, because the service's new connections go to another server, whose notifications it would miss. Run LISTEN on a new connection.",
                "08003",
                cause);
    }
}
