package io.github.dnsdiscovery.spring.internal.config;

import io.github.dnsdiscovery.spring.internal.routing.EnvironmentScanner;
import io.github.dnsdiscovery.spring.internal.routing.ServiceReference;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.springframework.core.env.ConfigurableEnvironment;

/** Stops start-up if a property refers to a service in a way that cannot work, and reports all such properties at once. */
public final class ReferenceValidator {

    private ReferenceValidator() {}

    /**
     * Checks the placeholders and the hosts, and returns the references to services. Call it before the discovered
     * properties are added to the environment.
     */
    public static List<ServiceReference> validate(
            ConfigurableEnvironment environment, List<String> declared, BooleanSupplier underTest) {
        EnvironmentScanner scanner = EnvironmentScanner.ofStaticValues(environment);
        Set<ConfigurationProblem> problems =
                new LinkedHashSet<>(PlaceholderValidator.validate(environment, scanner, declared));
        List<ServiceReference> references = scanner.references();
        for (ServiceReference reference : references) {
            ConfigurationProblem problem = ServiceHostValidator.validate(reference, declared, underTest);
            if (problem != null) {
                problems.add(problem);
            }
        }
        if (!problems.isEmpty()) {
            throw StartupFailure.ofSettings(problems, declared);
        }
        return references;
    }
}
