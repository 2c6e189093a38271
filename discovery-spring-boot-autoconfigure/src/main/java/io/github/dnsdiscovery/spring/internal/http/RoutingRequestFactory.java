package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.BlockingExchange;
import io.github.dnsdiscovery.spring.internal.http.call.HttpCall;
import io.github.dnsdiscovery.spring.internal.http.call.PreselectedAttempts;
import io.github.dnsdiscovery.spring.internal.http.call.ServiceMatcher;
import io.github.dnsdiscovery.spring.internal.http.dial.FactoryDialer;
import java.io.IOException;
import java.lang.reflect.Modifier;
import java.net.URI;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.Advised;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.core.NativeDetector;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.AbstractClientHttpRequestFactoryWrapper;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.ClientHttpRequestFactory;
import org.springframework.http.client.SimpleClientHttpRequestFactory;

/**
 * Routes the requests that are for a service, and passes all others to the wrapped factory. Routing happens here and
 * not in an interceptor, because any interceptor makes Spring buffer every request body.
 */
final class RoutingRequestFactory extends AbstractClientHttpRequestFactoryWrapper implements MethodInterceptor {
    private final ServiceMatcher matcher;
    private final FactoryDialer dialer;

    private RoutingRequestFactory(ClientHttpRequestFactory delegate, ServiceMatcher matcher) {
        super(delegate);
        this.matcher = matcher;
        this.dialer = new FactoryDialer(delegate);
    }

    /** Returns a routed form of the factory. A factory is never wrapped twice. */
    static ClientHttpRequestFactory wrap(ClientHttpRequestFactory factory, ServiceMatcher matcher) {
        if (isMock(factory)) {
            return factory;
        }
        RoutingRequestFactory existing = findIn(factory);
        if (existing == null) {
            return new RoutingRequestFactory(factory, matcher);
        }
        return existing.matcher.equals(matcher) ? factory : new RoutingRequestFactory(existing.getDelegate(), matcher);
    }

    /**
     * Like {@link #wrap}, but returns a subclass of the factory's own class where possible. Applications cast the
     * result of {@code RestTemplate.getRequestFactory()}, for example to set a timeout.
     */
    static ClientHttpRequestFactory wrapKeepingClass(ClientHttpRequestFactory factory, ServiceMatcher matcher) {
        ClientHttpRequestFactory wrapped = wrap(factory, matcher);
        if (!(wrapped instanceof RoutingRequestFactory routing) || NativeDetector.inNativeImage()) {
            return wrapped;
        }
        ClientHttpRequestFactory target = routing.getDelegate();
        boolean canSubclass = (FactoryDialer.supports(target) || target instanceof SimpleClientHttpRequestFactory)
                && !Modifier.isFinal(target.getClass().getModifiers());
        if (!canSubclass) {
            return wrapped;
        }
        ProxyFactory proxyFactory = new ProxyFactory(target);
        proxyFactory.setProxyTargetClass(true);
        proxyFactory.addAdvice(routing);
        return (ClientHttpRequestFactory)
                proxyFactory.getProxy(target.getClass().getClassLoader());
    }

    private static @Nullable RoutingRequestFactory findIn(ClientHttpRequestFactory factory) {
        if (factory instanceof Advised proxy
                && proxy.getAdvisorCount() == 1
                && proxy.getAdvisors()[0].getAdvice() instanceof RoutingRequestFactory advice) {
            return advice;
        }
        return factory instanceof RoutingRequestFactory routing ? routing : null;
    }

    /**
     * The factory of a {@code MockRestServiceServer} is not routed, because a test expects the URL that its code wrote.
     */
    private static boolean isMock(ClientHttpRequestFactory factory) {
        if (factory instanceof AbstractClientHttpRequestFactoryWrapper wrapper) {
            return isMock(wrapper.getDelegate());
        }
        return factory.getClass().getName().startsWith("org.springframework.test.");
    }

    /** Intercepts {@code createRequest} on the subclass that {@link #wrapKeepingClass} makes. */
    @Override
    public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
        Object[] arguments = invocation.getArguments();
        if (invocation.getMethod().getName().equals("createRequest")
                && arguments.length == 2
                && arguments[0] instanceof URI uri
                && arguments[1] instanceof HttpMethod method) {
            return createRequest(uri, method);
        }
        return invocation.proceed();
    }

    @Override
    protected ClientHttpRequest createRequest(URI uri, HttpMethod method, ClientHttpRequestFactory delegate)
            throws IOException {
        Attempt preselected = PreselectedAttempts.take(uri);
        if (preselected != null) {
            return new RoutedRequest(exchange -> BlockingExchange.runOnce(preselected, exchange), uri, method, dialer);
        }
        DiscoveredService service = matcher.serviceOf(uri);
        if (service == null) {
            return delegate.createRequest(uri, method);
        }
        return new RoutedRequest(
                exchange -> BlockingExchange.run(new HttpCall(service, uri, method), exchange), uri, method, dialer);
    }
}
