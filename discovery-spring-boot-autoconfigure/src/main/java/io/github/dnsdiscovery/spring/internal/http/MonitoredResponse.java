package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.spring.internal.http.call.ResponseBodyMonitor;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.client.ClientHttpResponse;

/**
 * A blocking response whose reader is freed if the server dies before the body has ended. Closing counts as reading,
 * because most libraries read the rest of the body then.
 */
final class MonitoredResponse implements ClientHttpResponse {

    private final ClientHttpResponse response;
    private final ResponseBodyMonitor monitor;
    private final InputStream body = new Body();

    MonitoredResponse(ClientHttpResponse response, ResponseBodyMonitor monitor) {
        this.response = response;
        this.monitor = monitor;
    }

    @Override
    public HttpStatusCode getStatusCode() throws IOException {
        return response.getStatusCode();
    }

    @Override
    public String getStatusText() throws IOException {
        return response.getStatusText();
    }

    @Override
    public HttpHeaders getHeaders() {
        return response.getHeaders();
    }

    @Override
    public InputStream getBody() {
        return body;
    }

    @Override
    public void close() {
        monitor.readsStarted(1);
        try {
            response.close();
        } catch (RuntimeException failure) {
            // After an abort, Spring's response for Reactor Netty throws here, while those for other libraries return
            // normally.
            if (!monitor.wasAborted()) {
                throw failure;
            }
        } finally {
            monitor.close();
        }
    }

    private interface Read {
        int from(InputStream source) throws IOException;
    }

    private final class Body extends InputStream {
        private volatile @Nullable InputStream source;

        /** Apache's client reads the start of a compressed body when it is asked for the stream, which may block. */
        private InputStream source() throws IOException {
            InputStream opened = source;
            if (opened == null) {
                opened = response.getBody();
                source = opened;
            }
            return opened;
        }

        @Override
        public int read() throws IOException {
            return readMonitored(InputStream::read);
        }

        @Override
        public int read(byte[] buffer, int offset, int length) throws IOException {
            return readMonitored(stream -> stream.read(buffer, offset, length));
        }

        /** A failure other than an abort leaves the lease open, because the caller may read again after a timeout. */
        private int readMonitored(Read read) throws IOException {
            int result = -1;
            monitor.readsStarted(1);
            try {
                result = read.from(source());
            } catch (IOException | RuntimeException failure) {
                if (monitor.wasAborted()) {
                    monitor.close();
                    throw monitor.abortFailure(failure);
                }
                if (failure instanceof IOException broken) {
                    throw monitor.withEndpoint(broken);
                }
                throw monitor.withEndpoint((RuntimeException) failure);
            } finally {
                monitor.readEnded(result >= 0);
            }
            if (result < 0) {
                monitor.close();
                if (monitor.wasAborted()) {
                    throw monitor.abortFailure(null);
                }
            }
            return result;
        }

        @Override
        public int available() throws IOException {
            return source().available();
        }

        @Override
        public void close() throws IOException {
            monitor.readsStarted(1);
            try {
                source().close();
            } finally {
                monitor.close();
            }
        }
    }
}
