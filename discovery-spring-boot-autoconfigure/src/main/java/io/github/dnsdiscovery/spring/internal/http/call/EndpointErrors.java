package io.github.dnsdiscovery.spring.internal.http.call;

import static java.util.Objects.requireNonNullElse;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.Causes;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Adds the endpoint to the exception of a failed connection. The caller's URL names only the service, and most HTTP
 * libraries do not say which server timed out or closed the connection.
 */
public final class EndpointErrors {

    private EndpointErrors() {}

    /**
     * Returns an exception of the same class and with the same cause that names the route's endpoint. The endpoint is in
     * the message if the exception can be copied, and otherwise in a suppressed exception. A failure that is not one of
     * the connection is returned unchanged.
     */
    public static <T extends Throwable> T withEndpoint(T failure, Route route) {
        FailureKind kind = HttpFailures.classify(failure);
        if ((kind != FailureKind.CONNECT_FAILED && kind != FailureKind.NO_RESPONSE) || namesEndpoint(failure, route)) {
            return failure;
        }
        String message =
                requireNonNullElse(failure.getMessage(), failure.getClass().getSimpleName());
        T copy = copyWithMessage(failure, message + " (endpoint " + route + ")");
        if (copy != null) {
            return copy;
        }
        failure.addSuppressed(new FailedEndpoint(route));
        return failure;
    }

    /** A library may throw one instance for many calls, and that instance must not collect a note from each. */
    private static boolean namesEndpoint(Throwable failure, Route route) {
        return Causes.chain(failure)
                .anyMatch(cause -> String.valueOf(cause.getMessage()).contains(route.toString())
                        || Arrays.stream(cause.getSuppressed()).anyMatch(FailedEndpoint.class::isInstance));
    }

    /** Returns null if the class has no public constructor for a message, or has fields that a copy would lose. */
    @SuppressWarnings("unchecked") // The copy has the class of the original.
    private static <T extends Throwable> @Nullable T copyWithMessage(T failure, String message) {
        if (hasOwnFields(failure.getClass())) {
            return null;
        }
        try {
            T copy = (T) failure.getClass().getConstructor(String.class).newInstance(message);
            if (failure.getCause() != null) {
                copy.initCause(failure.getCause());
            }
            copy.setStackTrace(failure.getStackTrace());
            Arrays.stream(failure.getSuppressed()).forEach(copy::addSuppressed);
            return message.equals(copy.getMessage()) ? copy : null;
        } catch (ReflectiveOperationException | IllegalStateException cannotBeCopied) {
            return null;
        }
    }

    /** Looks only at the classes outside {@code java.base}, whose network exceptions hold nothing that a caller needs. */
    private static boolean hasOwnFields(Class<?> type) {
        return !type.getModule().equals(Throwable.class.getModule())
                && (Arrays.stream(type.getDeclaredFields()).anyMatch(field -> !Modifier.isStatic(field.getModifiers()))
                        || hasOwnFields(type.getSuperclass()));
    }

    /** Shows the endpoint in the stack trace of an exception whose message cannot be changed. */
    private static final class FailedEndpoint extends Exception {
        private static final long serialVersionUID = 1L;

        FailedEndpoint(Route route) {
            super("The request went to endpoint " + route, null, false, false);
        }
    }
}
