package io.github.dnsdiscovery.spring.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.support.BeanDefinitionRegistryPostProcessor;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.env.RandomValuePropertySource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.test.context.DynamicPropertyRegistrar;
import org.springframework.test.context.support.DynamicPropertyRegistrarBeanInitializer;

/** Settings that reach the environment after the lookups have started. */
class LateSettingsTest {

    private static final String[] SERVICE = {
        "discovery.dns.enabled=false",
        "discovery.services.api.uri=srv://_api._tcp.example.com",
        "discovery.services.api.fallback=localhost:${stub.port:8080}"
    };

    private final ApplicationContextRunner runner = new ApplicationContextRunner()
            .withInitializer(context -> RandomValuePropertySource.addToEnvironment(context.getEnvironment()))
            .withInitializer(new DiscoveryInitializer())
            .withConfiguration(AutoConfigurations.of(DiscoveryAutoConfiguration.class));

    private ApplicationContextRunner withRegistrar(String key, String value) {
        return runner.withBean(DynamicPropertyRegistrarBeanInitializer.class)
                .withBean(DynamicPropertyRegistrar.class, () -> registry -> registry.add(key, () -> value));
    }

    /** Adds a property at the moment when Spring would add those of a {@code @PropertySource}. */
    private ApplicationContextRunner withPropertySource(String key, String value) {
        return runner.withBean(
                BeanDefinitionRegistryPostProcessor.class,
                () -> registry -> ((ListableBeanFactory) registry)
                        .getBean(ConfigurableEnvironment.class)
                        .getPropertySources()
                        .addLast(new MapPropertySource("file", Map.of(key, value))));
    }

    @ParameterizedTest
    @CsvSource({
        "discovery.services.api.fallback, localhost:9002, discovery.services.api.fallback",
        "stub.port, 9002, discovery.services.api.fallback",
        "discovery.services.other.uri, https+srv://user:9002@_other._tcp.example.com, discovery.services.other.uri",
        "discovery.enabled, false, discovery.enabled",
        "discovery.http.enabled, false, discovery.http.enabled"
    })
    void aRegistrarThatChangesASettingStopsStartUp(String key, String value, String setting) {
        withRegistrar(key, value)
                .withPropertyValues(SERVICE)
                .run(context -> assertThat(context)
                        .getFailure()
                        .hasMessageContainingAll(setting, "@DynamicPropertySource")
                        .hasMessageNotContaining("9002"));
    }

    @Test
    void aRegistrarThatDeclaresTheFirstServiceStopsStartUp() {
        withRegistrar("discovery.services.api.uri", "srv://_api._tcp.example.com")
                .run(context -> assertThat(context).getFailure().hasMessageContaining("discovery.services.api.uri"));
    }

    @ParameterizedTest
    @CsvSource({
        "api.url, http://localhost:9002",
        "discovery.own-key, 1",
        "discovery.dns.enabled, false",
        "stub.port, 8080"
    })
    void aRegistrarThatChangesNoSettingIsAccepted(String key, String value) {
        withRegistrar(key, value)
                .withPropertyValues(SERVICE)
                .withPropertyValues("discovery.services.api.eject-after=${random.int(1,1000000)}")
                .run(context -> assertThat(context).hasNotFailed());
    }

    @Test
    void nothingIsCheckedWhileDiscoveryIsDisabled() {
        withRegistrar("stub.port", "9002")
                .withPropertyValues(SERVICE)
                .withPropertyValues("discovery.enabled=false")
                .run(context -> assertThat(context).hasNotFailed());
    }

    @Test
    void aPropertySourceMaySetOnlyWhatTheConditionsRead() {
        withPropertySource("discovery.http.enabled", "false")
                .withPropertyValues(SERVICE)
                .run(context -> assertThat(context).hasNotFailed());
        withPropertySource("discovery.dns.servers", "127.0.0.1:1")
                .withPropertyValues(SERVICE)
                .run(context -> assertThat(context).getFailure().hasMessageContaining("discovery.dns.servers"));
    }
}
