package io.github.dnsdiscovery.spring.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.spring.internal.runtime.DiscoveryRuntime;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.beans.factory.support.BeanDefinitionRegistryPostProcessor;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.ConfigurationPropertyCaching;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.diagnostics.FailureAnalysis;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;

/** Start-up continues while the first lookups run, and every way of reading a discovered value waits for them. */
class FirstLookupsTest {
    @AutoClose
    final LiveZone zone = new LiveZone("db SRV 0 0 5432 node");

    final ApplicationContextRunner runner =
            zone.runner().withPropertyValues("discovery.services.db.uri=srv://db.example.com");

    enum Read {
        KEY(environment -> environment.getRequiredProperty("discovered.db.hosts")),
        PLACEHOLDER(environment -> environment.resolveRequiredPlaceholders("${discovered.db.hosts}")),
        BOUND_SERVICE(environment -> Binder.get(environment)
                .bind("discovered.db", Bindable.mapOf(String.class, String.class))
                .get()
                .get("hosts")),
        BOUND_ROOT(environment -> Binder.get(environment)
                .bind("discovered", Bindable.mapOf(String.class, String.class))
                .get()
                .get("db.hosts")),
        BOUND_EVERYTHING(environment -> Binder.get(environment)
                .bind("", Bindable.mapOf(String.class, String.class))
                .get()
                .get("discovered.db.hosts")),
        BOUND_FROM_BOOTS_CACHE(environment -> {
            ConfigurationPropertyCaching.get(environment).enable();
            assertThat(environment.getProperty("some.other-key")).isNull();
            return BOUND_SERVICE.hosts.apply(environment);
        }),
        LISTING(environment -> environment.getPropertySources().stream()
                .filter(source -> source instanceof EnumerablePropertySource<?> listed
                        && List.of(listed.getPropertyNames()).contains("discovered.db.hosts"))
                .findFirst()
                .orElseThrow()
                .getProperty("discovered.db.hosts")),
        SERVICE(environment ->
                DiscoveryRuntime.of(environment).services().get("db").select().hostAndPort());

        @SuppressWarnings("ImmutableEnumChecker")
        final Function<ConfigurableEnvironment, Object> hosts;

        Read(Function<ConfigurableEnvironment, Object> hosts) {
            this.hosts = hosts;
        }
    }

    private static ApplicationContextInitializer<ConfigurableApplicationContext> whileParsing(
            Consumer<ConfigurableEnvironment> step) {
        return context -> {
            ConfigurationPropertySources.attach(context.getEnvironment());
            context.addBeanFactoryPostProcessor(
                    (BeanDefinitionRegistryPostProcessor) registry -> step.accept(context.getEnvironment()));
        };
    }

    @ParameterizedTest
    @EnumSource
    void anEarlyReaderWaitsForTheAnswer(Read read) {
        zone.hold();
        List<Object> seen = new CopyOnWriteArrayList<>();
        runner.withInitializer(whileParsing(environment -> {
                    Thread reader = Thread.currentThread();
                    new Thread(() -> {
                                while (reader.getState() != Thread.State.WAITING && seen.isEmpty()) {
                                    Thread.onSpinWait();
                                }
                                zone.release();
                            })
                            .start();
                    seen.add(read.hosts.apply(environment));
                }))
                .run(context -> assertThat(seen).containsExactly("node.example.com:5432"));
    }

    @ParameterizedTest
    @EnumSource
    void anEarlyReadOfAMissingServiceReportsTheFailedLookup(Read read) {
        zone.publish();
        AtomicReference<ConfigurableEnvironment> settings = new AtomicReference<>();
        runner.withInitializer(whileParsing(environment -> {
                    settings.set(environment);
                    var unused = read.hosts.apply(environment);
                }))
                .run(context -> {
                    FailureAnalysis report =
                            new DiscoveryFailureAnalyzer(settings.get()).analyze(context.getStartupFailure());
                    assertThat(report.getDescription()).contains("db.example.com");
                    assertThat(report.getAction()).contains("discovery.services.db.optional");
                });
    }

    @Test
    void aMissingServiceStopsStartUpBeforeAnyBeanIsMade() {
        zone.publish();
        AtomicInteger made = new AtomicInteger();
        runner.withBean(Integer.class, made::incrementAndGet)
                .run(context -> assertThat(context).getFailure().isInstanceOf(DiscoveryException.class));
        assertThat(made).hasValue(0);
    }
}
