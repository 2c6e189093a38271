package io.github.dnsdiscovery.spring.internal.mongodb;

import java.util.List;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.core.env.Environment;
import org.springframework.core.env.PropertySource;

/** A MongoDB address in Boot's own settings, beside {@code discovery.mongodb.service}. */
final class OwnAddress {
    private static final ConfigurationPropertyName OURS = ConfigurationPropertyName.of(Clusters.SETTING);
    private static final List<String> TEST_FRAMEWORKS =
            List.of("org.springframework.test.context.", "org.springframework.boot.test.", "org.junit.", "org.testng.");

    private OwnAddress() {}

    /**
     * Whether a test has set one, which then wins, or the test would write to production. Any other gets a warning.
     *
     * @param prefix of Boot's MongoDB settings
     */
    static boolean isSetByATest(Environment environment, String prefix) {
        boolean aboveOurs = true;
        for (ConfigurationPropertySource source : ConfigurationPropertySources.get(environment)) {
            aboveOurs &= source.getConfigurationProperty(OURS) == null;
            for (String key : List.of(prefix + ".uri", prefix + ".host", prefix + ".port")) {
                if (source.getConfigurationProperty(ConfigurationPropertyName.of(key)) == null) {
                    continue;
                }
                if (isTestSource(source) || (aboveOurs && isTestRunning())) {
                    return true;
                }
                LoggerFactory.getLogger(OwnAddress.class)
                        .warn(
                                "{} is ignored, since {} is set. Remove one of them, or leave the latter blank.",
                                key,
                                OURS);
                return false;
            }
        }
        return false;
    }

    private static boolean isTestSource(ConfigurationPropertySource source) {
        return source.getUnderlyingSource() instanceof PropertySource<?> named
                && named.getName().matches("(Inlined|Dynamic) Test Properties|test");
    }

    static boolean isTestRunning() {
        return StackWalker.getInstance()
                .walk(frames ->
                        frames.anyMatch(frame -> TEST_FRAMEWORKS.stream().anyMatch(frame.getClassName()::startsWith)));
    }
}
