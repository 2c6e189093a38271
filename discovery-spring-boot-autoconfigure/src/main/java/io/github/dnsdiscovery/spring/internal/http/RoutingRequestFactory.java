package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.BlockingExchange;
import io.github.dnsdiscovery.spring.internal.http.call.HttpCall;
import io.github.dnsdiscovery.spring.internal.http.call.PreselectedAttempts;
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

/** Routes beneath a client's interceptors, where nothing is buffered. A request to any other host is the delegate's own. */
final class RoutingRequestFactory extends AbstractClientHttpRequestFactoryWrapper implements MethodInterceptor {
    private final RoutingMarker mark;
    private final FactoryDialer dialer;

    private RoutingRequestFactory(ClientHttpRequestFactory delegate, RoutingMarker mark) {
        super(delegate);
        this.mark = mark;
        this.dialer = new FactoryDialer(delegate);
    }

    static ClientHttpRequestFactory over(ClientHttpRequestFactory factory, RoutingMarker mark) {
        RoutingRequestFactory ours = oursIn(factory);
        if (isMock(factory) || (ours != null && ours.mark.equals(mark))) {
            return factory;
        }
        return new RoutingRequestFactory(ours != null ? ours.getDelegate() : factory, mark);
    }

    /** For a template, whose factory applications fetch and cast in order to set a timeout. */
    static ClientHttpRequestFactory ofSameClassOver(ClientHttpRequestFactory factory, RoutingMarker mark) {
        ClientHttpRequestFactory routed = over(factory, mark);
        if (!(routed instanceof RoutingRequestFactory ours) || NativeDetector.inNativeImage()) {
            return routed;
        }
        ClientHttpRequestFactory target = ours.getDelegate();
        boolean castable = (FactoryDialer.isKnown(target) || target instanceof SimpleClientHttpRequestFactory)
                && !Modifier.isFinal(target.getClass().getModifiers());
        if (!castable) {
            return routed;
        }
        ProxyFactory subclass = new ProxyFactory(target);
        subclass.setProxyTargetClass(true);
        subclass.addAdvice(ours);
        return (ClientHttpRequestFactory) subclass.getProxy(target.getClass().getClassLoader());
    }

    private static @Nullable RoutingRequestFactory oursIn(ClientHttpRequestFactory factory) {
        Object inner = factory instanceof Advised proxy && proxy.getAdvisorCount() == 1
                ? proxy.getAdvisors()[0].getAdvice()
                : factory;
        return inner instanceof RoutingRequestFactory ours ? ours : null;
    }

    /** A test expects the URI that its code wrote. */
    private static boolean isMock(ClientHttpRequestFactory factory) {
        return factory instanceof AbstractClientHttpRequestFactoryWrapper wrapper
                ? isMock(wrapper.getDelegate())
                : factory.getClass().getName().startsWith("org.springframework.test.");
    }

    @Override
    public @Nullable Object invoke(MethodInvocation call) throws Throwable {
        Object[] arguments = call.getArguments();
        return call.getMethod().getName().equals("createRequest")
                        && arguments.length == 2
                        && arguments[0] instanceof URI uri
                        && arguments[1] instanceof HttpMethod method
                ? createRequest(uri, method)
                : call.proceed();
    }

    @Override
    protected ClientHttpRequest createRequest(URI uri, HttpMethod method, ClientHttpRequestFactory delegate)
            throws IOException {
        Attempt balanced = PreselectedAttempts.take(uri);
        if (balanced != null) {
            return new RoutedRequest(
                    exchange -> {
                        try {
                            return exchange.send(balanced);
                        } finally {
                            balanced.end(false);
                        }
                    },
                    uri,
                    method,
                    dialer);
        }
        DiscoveredService service = mark.router().serviceOf(uri);
        return service == null
                ? delegate.createRequest(uri, method)
                : new RoutedRequest(
                        exchange -> BlockingExchange.run(new HttpCall(service, uri, method), exchange),
                        uri,
                        method,
                        dialer);
    }
}
