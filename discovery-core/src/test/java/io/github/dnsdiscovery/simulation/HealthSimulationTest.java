package io.github.dnsdiscovery.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.github.dnsdiscovery.testing.Logs;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** {@code -Dsimulation.seeds=100000} runs more seeds, and {@code -Dsimulation.first=SEED} begins at one that failed. */
class HealthSimulationTest {

    @AutoClose
    final Logs logs = new Logs(ch.qos.logback.classic.Level.OFF);

    @Test
    @Timeout(value = 2, unit = TimeUnit.HOURS)
    void theInvariantsHoldAfterAnySequenceOfFaultsChangesAndCalls() {
        long first = Long.getLong("simulation.first", 0);
        Map<Long, String> failures = new TreeMap<>();
        for (long seed = first; seed < first + Long.getLong("simulation.seeds", 500); seed++) {
            try (HealthSimulation simulation = new HealthSimulation(seed)) {
                Throwable violations = catchThrowable(simulation::run);
                if (violations != null) {
                    failures.put(
                            seed,
                            violations
                                    + (failures.isEmpty() ? ", after:\n  " + String.join("\n  ", simulation.log) : "")
                                    + "\n");
                }
            }
        }
        assertThat(failures).as("the broken invariants, by seed").isEmpty();
    }
}
