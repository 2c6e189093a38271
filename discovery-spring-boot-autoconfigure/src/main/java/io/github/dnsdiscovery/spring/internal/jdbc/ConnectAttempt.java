package io.github.dnsdiscovery.spring.internal.jdbc;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.github.dnsdiscovery.spring.internal.routing.Background;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/** One try at one endpoint. A driver cannot be interrupted while it connects, so it does that on a thread that can be left behind. */
final class ConnectAttempt {
    private static final long POLL_MILLIS = 50;
    private static final long SLOW_MILLIS = 1000;

    private final CompletableFuture<Connection> result = new CompletableFuture<>();

    private ConnectAttempt() {}

    /**
     * @param obsolete whether the endpoint is no longer wanted; the result is then null
     * @param whenSlow runs once
     */
    static @Nullable Connection run(Callable<Connection> driver, BooleanSupplier obsolete, Runnable whenSlow)
            throws SQLException {
        ConnectAttempt attempt = new ConnectAttempt();
        Background.run("jdbc", () -> attempt.connect(driver));
        return attempt.await(obsolete, whenSlow);
    }

    private void connect(Callable<Connection> driver) {
        try {
            Connection connection = driver.call();
            if (!result.complete(connection)) {
                connection.close();
            }
        } catch (Throwable e) {
            result.completeExceptionally(e);
        }
    }

    private @Nullable Connection await(BooleanSupplier obsolete, Runnable whenSlow) throws SQLException {
        for (long waited = POLL_MILLIS; ; waited += POLL_MILLIS) {
            try {
                return result.get(POLL_MILLIS, MILLISECONDS);
            } catch (TimeoutException stillConnecting) {
                if (obsolete.getAsBoolean() && result.cancel(false)) {
                    return null;
                }
                if (waited == SLOW_MILLIS) {
                    whenSlow.run();
                }
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                if (result.cancel(false)) {
                    throw new SQLException("Interrupted while connecting", e);
                }
            } catch (ExecutionException e) {
                if (e.getCause() instanceof SQLException failure) {
                    throw failure;
                }
                ReflectionUtils.rethrowRuntimeException(requireNonNull(e.getCause()));
            }
        }
    }
}
