package io.github.dnsdiscovery.internal.loop;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.testing.FakeTime;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class TimerQueueTest {
    @Property(seed = "1", tries = 50)
    void timersRunOnceInTheOrderOfTheirLastSetting(@ForAll long seed) {
        Random random = new Random(seed);
        TimerQueue queue = new TimerQueue(new FakeTime());
        Map<Integer, Long> due = new HashMap<>();
        List<Integer> ran = new ArrayList<>();
        List<Scheduler.Timer> timers = IntStream.range(0, 600)
                .mapToObj(i -> queue.newTimer(() -> ran.add(i)))
                .toList();
        for (int step = 0; step < 2000; step++) {
            int which = random.nextInt(timers.size());
            if (random.nextInt(4) == 0) {
                timers.get(which).cancel();
                due.remove(which);
            } else {
                long delay = random.nextInt(50);
                timers.get(which).set(delay);
                due.put(which, delay * 10_000 + step);
            }
        }
        for (Runnable task = queue.takeDue(100); task != null; task = queue.takeDue(100)) {
            task.run();
        }
        assertThat(ran)
                .isEqualTo(due.keySet().stream()
                        .sorted(Comparator.comparing(due::get))
                        .toList());
    }
}
