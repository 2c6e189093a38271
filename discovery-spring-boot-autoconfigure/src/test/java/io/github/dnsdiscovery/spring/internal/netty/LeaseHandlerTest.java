package io.github.dnsdiscovery.spring.internal.netty;

import static org.mockito.ArgumentMatchers.anyBoolean;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.never;
import static org.mockito.Mockito.verify;

import io.github.dnsdiscovery.internal.spi.ClientLease;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import org.junit.jupiter.api.Test;

class LeaseHandlerTest {
    private final ClientLease lease = mock(ClientLease.class);
    private final EmbeddedChannel channel = new EmbeddedChannel();

    private void install(LeaseHandler handler) {
        channel.pipeline().addLast(handler);
        handler.setLease(lease);
    }

    private static ByteBuf kilobytes(int count) {
        return Unpooled.wrappedBuffer(new byte[count * 1024]);
    }

    @Test
    void aSequentialClientAwaitsAResponseFromAWriteUntilTheNextRead() {
        install(LeaseHandler.forSequentialRequests(channel));

        channel.writeOutbound(kilobytes(1));
        verify(lease).setAwaitingResponse(true);
        verify(lease, never()).onDataReceived();

        channel.writeInbound(kilobytes(1));
        verify(lease).onDataReceived();
        verify(lease).setAwaitingResponse(false);
    }

    @Test
    void anUploadCountsAsDataReceivedOnlyOnceItHasBeenWritten() {
        install(LeaseHandler.forSequentialRequests(channel));

        var unused = channel.write(kilobytes(64));
        verify(lease, never()).onDataReceived();

        channel.flush();
        verify(lease).onDataReceived();
    }

    @Test
    void onlyTheReadsOfAPipelinedClientAreReported() {
        install(LeaseHandler.forPipelinedRequests(channel));

        channel.writeOutbound(kilobytes(64));
        verify(lease, never()).onDataReceived();

        channel.writeInbound(kilobytes(1));
        verify(lease).onDataReceived();
        verify(lease, never()).setAwaitingResponse(anyBoolean());
    }
}
