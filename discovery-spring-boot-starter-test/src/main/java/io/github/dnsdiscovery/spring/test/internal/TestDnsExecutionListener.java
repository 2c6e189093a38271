package io.github.dnsdiscovery.spring.test.internal;

import io.github.dnsdiscovery.spring.internal.runtime.IsolatedDns;
import io.github.dnsdiscovery.spring.test.AutoConfigureTestDns;
import org.springframework.test.context.TestContext;
import org.springframework.test.context.TestContextAnnotationUtils;
import org.springframework.test.context.support.AbstractTestExecutionListener;

/** Gives each test method its turn at the context's name server, and resets that before and after the method. */
final class TestDnsExecutionListener extends AbstractTestExecutionListener {

    private static final String ATTRIBUTE = TestDnsExecutionListener.class.getName();

    /** The turn lies inside that of {@code @DirtiesContext} (3000), and includes the test's transaction (4000) and SQL scripts. */
    @Override
    public int getOrder() {
        return 3500;
    }

    @Override
    public void beforeTestClass(TestContext test) {
        if (isAnnotated(test)) {
            TestTurns.markBetweenTests();
        }
    }

    @Override
    public void beforeTestMethod(TestContext test) throws InterruptedException {
        if (isAnnotated(test)) {
            DefaultTestDns dns = test.getApplicationContext().getBean(IsolatedDns.BEAN_NAME, DefaultTestDns.class);
            dns.turns().begin();
            test.setAttribute(ATTRIBUTE, dns);
            dns.reset();
        }
    }

    /** The reset makes the clients leave the test's servers, which are about to stop. */
    @Override
    public void afterTestMethod(TestContext test) {
        if (test.removeAttribute(ATTRIBUTE) instanceof DefaultTestDns dns) {
            try {
                dns.reset();
            } finally {
                dns.turns().end();
            }
        }
    }

    private static boolean isAnnotated(TestContext test) {
        return TestContextAnnotationUtils.hasAnnotation(test.getTestClass(), AutoConfigureTestDns.class);
    }
}
