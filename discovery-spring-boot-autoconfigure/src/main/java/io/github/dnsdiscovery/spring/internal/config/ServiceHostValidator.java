package io.github.dnsdiscovery.spring.internal.config;

import io.github.dnsdiscovery.internal.starter.SafeText;
import io.github.dnsdiscovery.spring.internal.routing.ClientType;
import io.github.dnsdiscovery.spring.internal.routing.ServiceReference;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Finds {@code NAME.discovered} in those of Boot's properties where it cannot work. Without this check, the client would
 * fail only at its first use, with an unknown host.
 */
final class ServiceHostValidator {
    private static final Pattern BOOT_KEY = Pattern.compile("(?i)(?!spring.application.json)(spring|management)[._].*");

    private ServiceHostValidator() {}

    /**
     * Returns the problem that must stop start-up, or null. If it is unknown whether the reference can work, this logs a
     * warning. No message quotes the property's value, which may contain a password.
     */
    static @Nullable ConfigurationProblem validate(
            ServiceReference reference, List<String> declared, BooleanSupplier underTest) {
        if (reference.syntax() != ServiceReference.Syntax.HOST
                || !BOOT_KEY.matcher(reference.key()).matches()) {
            return null;
        }
        String service = reference.service();
        String subject = reference.key() + " names " + service + ".discovered";
        ClientType client = reference.client();
        boolean isAddress = client.connectsTo(reference.key());
        if (!ServiceDeclarations.isAmong(declared, service)) {
            // Under an unknown key the text may be no host at all. In a test, a @ServiceConnection may replace the
            // address.
            if (!isAddress || underTest.getAsBoolean()) {
                return null;
            }
            return new ConfigurationProblem(
                    subject + ", and no such service is declared.",
                    "Correct the service's name in " + reference.key() + ", or set discovery.services." + service
                            + ".uri.");
        }
        if (!isAddress) {
            LoggerFactory.getLogger(ServiceHostValidator.class)
                    .warn(
                            "{}. That works if the property is used by a client from one of Boot's HTTP client builders. Any other client will fail with an unknown host, and needs ${discovered.{}.host} and ${discovered.{}.port} instead.",
                            SafeText.printable(subject),
                            service,
                            service);
            return null;
        }
        if (client.isRouted()) {
            return null;
        }
        return new ConfigurationProblem(
                subject + ", but the client that reads this property cannot follow a service.",
                "Remove " + service + ".discovered from " + reference.key() + ". " + client.actionFor(service));
    }
}
