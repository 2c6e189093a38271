package io.github.dnsdiscovery.spring.autoconfigure;

import io.github.dnsdiscovery.spring.Discovered;
import io.github.dnsdiscovery.spring.internal.config.ConfigurationProblem;
import io.github.dnsdiscovery.spring.internal.config.PlaceholderValidator;
import io.github.dnsdiscovery.spring.internal.config.ServiceDeclarations;
import io.github.dnsdiscovery.spring.internal.config.StartupFailure;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import io.github.dnsdiscovery.spring.internal.routing.UnsupportedClientException;
import io.github.dnsdiscovery.spring.internal.runtime.DiscoveryRuntime;
import java.net.UnknownHostException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.InjectionPoint;
import org.springframework.beans.factory.NoSuchBeanDefinitionException;
import org.springframework.beans.factory.UnsatisfiedDependencyException;
import org.springframework.boot.diagnostics.FailureAnalysis;
import org.springframework.boot.diagnostics.FailureAnalyzer;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.Environment;

/**
 * Reports a failed start-up with an action and without a stack trace. It is ordered before Boot's more general
 * analyzers.
 */
@Order(Ordered.HIGHEST_PRECEDENCE)
final class DiscoveryFailureAnalyzer implements FailureAnalyzer {

    private final @Nullable Environment environment;

    DiscoveryFailureAnalyzer(@Nullable Environment environment) {
        this.environment = environment;
    }

    @Override
    public @Nullable FailureAnalysis analyze(Throwable failure) {
        // Code that read a discovered property early may have swallowed the lookup's failure, and then failed because
        // the property was missing. The lookup's failure is the real cause.
        DiscoveryRuntime runtime = DiscoveryRuntime.find(environment);
        StartupFailure lookupFailure = runtime == null ? null : runtime.failure();
        if (lookupFailure != null) {
            return analysisOf(lookupFailure, lookupFailure);
        }
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            FailureAnalysis analysis = analyzeCause(cause);
            if (analysis != null) {
                return analysis;
            }
        }
        // The environment is null if Boot failed while it was loading the configuration.
        if (environment == null) {
            Throwable root = NestedExceptionUtils.getMostSpecificCause(failure);
            if (String.valueOf(root.getMessage()).contains("${discovered.")) {
                return new FailureAnalysis(
                        "A setting that Boot reads while it loads the configuration refers to ${discovered...}. That is too early, because no service has been discovered by then.",
                        "Use a fixed address in settings such as spring.config.import and spring.profiles.active.",
                        root);
            }
        }
        return null;
    }

    private @Nullable FailureAnalysis analyzeCause(Throwable cause) {
        if (cause instanceof StartupFailure startup) {
            return analysisOf(startup, cause);
        }
        if (cause instanceof UnsupportedClientException unsupported) {
            return new FailureAnalysis(unsupported.description(), unsupported.action(), cause);
        }
        if (cause instanceof UnsatisfiedDependencyException unsatisfied
                && cause.getCause() instanceof NoSuchBeanDefinitionException) {
            return analyzeInjection(unsatisfied);
        }
        if (cause instanceof UnknownHostException) {
            return analyzeUnknownHost(cause);
        }
        return analyzePlaceholder(cause);
    }

    private @Nullable FailureAnalysis analyzeInjection(UnsatisfiedDependencyException cause) {
        InjectionPoint point = cause.getInjectionPoint();
        if (point == null || environment == null) {
            return null;
        }
        Discovered qualifier = point.getAnnotation(Discovered.class);
        if (qualifier == null) {
            return null;
        }
        String problem = "There is no DiscoveredService for @Discovered(\"" + qualifier.value() + "\") in "
                + point.getMember().getDeclaringClass().getName()
                + ".";
        String action = "Spell the name in @Discovered as the service is declared, or set discovery.services."
                + qualifier.value() + ".uri. Check also that discovery.enabled is not false.";
        return analysisOf(
                StartupFailure.ofSettings(
                        problem, action, ServiceDeclarations.in(environment).names()),
                cause);
    }

    private static @Nullable FailureAnalysis analyzeUnknownHost(Throwable cause) {
        List<ServiceHosts.Match> hosts = ServiceHosts.find(String.valueOf(cause.getMessage()));
        if (hosts.isEmpty()) {
            return null;
        }
        String service = hosts.get(0).name();
        return new FailureAnalysis(
                "A client tried to resolve " + service + ".discovered as an ordinary host name. Either service "
                        + service
                        + " is not declared, or this client cannot follow a service, or the client connected before it became a bean.",
                "Check that discovery.services." + service + ".uri is set. If the client is a HikariCP pool: "
                        + UnsupportedClientException.EAGER_POOL_ACTION
                        + " For any other client, bind the hosts once at start-up with ${discovered." + service
                        + ".hosts}.",
                cause);
    }

    private @Nullable FailureAnalysis analyzePlaceholder(Throwable cause) {
        String message = String.valueOf(cause.getMessage());
        if (environment == null || !message.startsWith("Could not resolve placeholder 'discovery.")) {
            return null;
        }
        ConfigurationProblem misspelling = PlaceholderValidator.misspelling(
                "A bean", message, ServiceDeclarations.in(environment).names());
        if (misspelling == null) {
            return null;
        }
        return new FailureAnalysis(misspelling.description(), misspelling.action(), cause);
    }

    private static FailureAnalysis analysisOf(StartupFailure failure, Throwable cause) {
        return new FailureAnalysis(failure.description(), failure.action(), cause);
    }
}
