package io.github.dnsdiscovery.spring.test.internal;

import java.util.concurrent.Semaphore;

/** Lets the test methods that share a cached context use its name server one at a time. */
final class TestTurns {

    /** Is set while a thread runs a test class but none of its test methods, as it does in {@code @BeforeAll}. */
    private static final ThreadLocal<Boolean> BETWEEN_TESTS = ThreadLocal.withInitial(() -> false);

    private final Semaphore turn = new Semaphore(1, true);
    private volatile boolean required;

    static void markBetweenTests() {
        BETWEEN_TESTS.set(true);
    }

    /** Declares that test classes may share the context, so that only a running test method may make changes. */
    void require() {
        required = true;
    }

    void begin() throws InterruptedException {
        turn.acquire();
        BETWEEN_TESTS.remove();
    }

    void end() {
        markBetweenTests();
        turn.release();
    }

    /** A change outside a test method would be undone before the next one, and could reach a test of another class. */
    void checkInsideTest() {
        if (required && (BETWEEN_TESTS.get() || turn.availablePermits() > 0)) {
            throw new IllegalStateException(
                    "TestDns is reset for each test method, so it cannot be changed outside one. Call it from the test method or from @BeforeEach. To point a service for all tests, set "
                            + EndpointProperties.PREFIX + ".NAME.");
        }
    }
}
