package io.github.dnsdiscovery.spring.autoconfigure;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.spring.Discovered;
import io.github.dnsdiscovery.spring.internal.config.EarlyReads;
import io.github.dnsdiscovery.spring.internal.config.PlaceholderCheck;
import io.github.dnsdiscovery.spring.internal.config.ServiceDeclarations;
import io.github.dnsdiscovery.spring.internal.config.StartupFailure;
import io.github.dnsdiscovery.spring.internal.routing.UnsupportedClientException;
import io.github.dnsdiscovery.spring.internal.runtime.DiscoveryRuntime;
import java.net.UnknownHostException;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.InjectionPoint;
import org.springframework.beans.factory.NoSuchBeanDefinitionException;
import org.springframework.beans.factory.UnsatisfiedDependencyException;
import org.springframework.boot.diagnostics.FailureAnalysis;
import org.springframework.boot.diagnostics.FailureAnalyzer;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.Environment;

/** Reports a failed start-up without a stack trace, and with what to do. It goes before Boot's more general ones. */
@Order(Ordered.HIGHEST_PRECEDENCE)
final class DiscoveryFailureAnalyzer implements FailureAnalyzer {

    private static final Pattern UNKNOWN_HOST = Pattern.compile("(?i)([\\w-]+)\\.discovered(?![\\w.-])");

    private final @Nullable Environment environment;

    DiscoveryFailureAnalyzer(@Nullable Environment environment) {
        this.environment = environment;
    }

    @Override
    public @Nullable FailureAnalysis analyze(Throwable failure) {
        // An early reader may have swallowed it, and then failed for want of the value.
        DiscoveryRuntime runtime = environment instanceof ConfigurableEnvironment configurable
                ? DiscoveryRuntime.find(configurable)
                : null;
        StartupFailure undiscovered = runtime == null ? null : runtime.failure();
        if (undiscovered != null) {
            return new FailureAnalysis(undiscovered.getMessage(), undiscovered.action(), undiscovered);
        }
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            StartupFailure ours = cause instanceof StartupFailure startup ? startup : undeclaredInjection(cause);
            if (ours != null) {
                return new FailureAnalysis(ours.getMessage(), ours.action(), cause);
            }
            if (cause instanceof UnsupportedClientException refused) {
                return new FailureAnalysis(refused.getMessage(), "Correct the configuration as described.", cause);
            }
            String misspelt = environment == null
                            || !String.valueOf(cause.getMessage())
                                    .startsWith("Could not resolve placeholder 'discovery.")
                    ? null
                    : PlaceholderCheck.misspelling(
                            String.valueOf(cause.getMessage()),
                            ServiceDeclarations.in(environment).names());
            if (misspelt != null) {
                return new FailureAnalysis(
                        "A bean refers to " + misspelt, "Correct the placeholder as described.", cause);
            }
            Matcher host = UNKNOWN_HOST.matcher(
                    cause instanceof UnknownHostException ? String.valueOf(cause.getMessage()) : "");
            if (host.find()) {
                return new FailureAnalysis(
                        "A client took " + host.group()
                                + " for a real host. Either no service is declared, or that client cannot follow one, or it connected before it was a bean.",
                        "Set discovery.services." + host.group(1) + ".uri. For a pool: "
                                + UnsupportedClientException.EAGER_POOL_CURE
                                + " For other clients, bind the hosts once with ${discovered." + host.group(1)
                                + ".hosts}.",
                        cause);
            }
        }
        // Boot has no environment to give when it fails while loading the configuration.
        if (environment == null) {
            Throwable root = NestedExceptionUtils.getMostSpecificCause(failure);
            if (String.valueOf(root.getMessage()).contains("${discovered.")) {
                return new FailureAnalysis("A setting refers to ${discovered...} too early.", EarlyReads.CURE, root);
            }
        }
        return null;
    }

    private @Nullable StartupFailure undeclaredInjection(Throwable cause) {
        InjectionPoint point = cause instanceof UnsatisfiedDependencyException unsatisfied
                        && cause.getCause() instanceof NoSuchBeanDefinitionException
                ? unsatisfied.getInjectionPoint()
                : null;
        Discovered wanted = point == null ? null : point.getAnnotation(Discovered.class);
        if (wanted == null || environment == null) {
            return null;
        }
        return StartupFailure.ofSettings(
                List.of("There is no DiscoveredService for @Discovered(\"" + wanted.value() + "\") in "
                        + requireNonNull(point).getMember().getDeclaringClass().getName()
                        + ": spell the name as it is declared, and keep discovery.enabled true."),
                ServiceDeclarations.in(environment).names());
    }
}
