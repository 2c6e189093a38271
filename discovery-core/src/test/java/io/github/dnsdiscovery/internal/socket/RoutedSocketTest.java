package io.github.dnsdiscovery.internal.socket;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.internal.spi.ClientSocketHooks;
import io.github.dnsdiscovery.internal.watch.WatchedService;
import io.github.dnsdiscovery.testing.Rig;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.net.SocketFactory;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Real sockets on loopback, beside a router on the fake clock. */
class RoutedSocketTest {

    private static final SocketAddress ANYWHERE = InetSocketAddress.createUnresolved("db.discovered", 1);

    @AutoClose
    final Rig rig = new Rig();

    @AutoClose
    final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getByName("127.0.0.1"));

    final List<String> probed = rig.fakeProbes(silent -> false);
    final WatchedService service;

    RoutedSocketTest() throws IOException {
        rig.server.publish(
                "_db._tcp 300 SRV 0 0 " + listener.getLocalPort() + " a",
                "_db._tcp 300 SRV 1 0 1 a",
                "a 300 A 127.0.0.1");
        service = rig.watch("srv://_db._tcp.example.com.");
        rig.await(service.router().first());
        rig.advanceSeconds(1);
        rig.server.seen.clear();
    }

    private int connections() {
        return service.router().hosts().openConnections().values().stream()
                .mapToInt(open -> open)
                .sum();
    }

    @Test
    void aCloseEndsTheWaitForAnAddress() throws Exception {
        rig.server.beSilent();
        Socket socket = rig.engine()
                .watch(Rig.spec("dns://b.example.com.:1"))
                .socketFactory()
                .createSocket();
        FutureTask<Throwable> connect = new FutureTask<>(() -> catchThrowable(() -> socket.connect(ANYWHERE)));
        Thread caller = new Thread(connect);
        caller.start();
        while (caller.getState() != Thread.State.TIMED_WAITING) {
            Thread.onSpinWait();
        }
        socket.close();
        assertThat(connect.get()).isInstanceOf(SocketException.class).hasMessage("Socket closed");
    }

    @Test
    void aReaderThatHasWrittenNothingIsNoEvidenceAndOneThatHasGetsKeepAliveUntilItHears() throws IOException {
        try (Socket socket = service.socketFactory().createSocket("db.discovered", 1);
                Socket server = listener.accept()) {
            socket.setSoTimeout(1);
            assertThatThrownBy(socket.getInputStream()::read).isInstanceOf(SocketTimeoutException.class);
            rig.advanceSeconds(30);
            assertThat(probed).isEmpty();
            assertThat(rig.server.seen).isEmpty();

            socket.getOutputStream().write(1);
            assertThatThrownBy(socket.getInputStream()::read).isInstanceOf(SocketTimeoutException.class);
            rig.advanceSeconds(4);
            assertThat(probed).hasSize(1);
            assertThat(socket.getKeepAlive()).isTrue();
            server.getOutputStream().write(2);
            socket.setSoTimeout(0);
            assertThat(socket.getInputStream().read()).isEqualTo(2);
            assertThat(socket.getKeepAlive()).isFalse();
        }
    }

    @Test
    void aSocketThatWasDroppedIsCollectedWithItsLease() throws IOException {
        service.socketFactory()
                .createSocket("db.discovered", 1)
                .getOutputStream()
                .write(1);
        assertThat(connections()).isOne();
        for (int i = 0; i < 20 && connections() > 0; i++) {
            System.gc();
            rig.advanceSeconds(1);
        }
        assertThat(connections()).isZero();
        try (Socket server = listener.accept()) {
            assertThat(server.getInputStream().readAllBytes()).containsExactly(1);
        }
    }

    @Test
    void hooksLayerTheConnectionAndHearOfItsDrain() throws IOException {
        List<Object> seen = new ArrayList<>();
        SocketFactory sockets = service.router().dialer().socketFactory(new Dialer.SocketHooks() {
            @Override
            public Socket layer(Socket connected, Route route) {
                seen.add(route.serverName());
                return new Socket() {
                    @Override
                    public InputStream getInputStream() {
                        return new ByteArrayInputStream(new byte[] {7});
                    }

                    @Override
                    public synchronized void close() throws IOException {
                        connected.close();
                    }
                };
            }

            @Override
            public void drain(Socket socket) {
                seen.add(socket);
            }
        });
        try (Socket socket = sockets.createSocket("db.discovered", 1)) {
            assertThat(socket.getInputStream().read()).isEqualTo(7);
            rig.server.publish("_db._tcp SRV 0 0 1 a", "a A 127.0.0.1");
            rig.refresh(service);
            assertThat(seen).containsExactly("a.example.com", socket);
            assertThat(socket.isClosed()).isFalse();
            assertThat(socket.getLocalPort()).isPositive();
        }
        assertThat(connections()).isZero();
    }

    @Test
    void aLayerIsClosedThoughItHasClosedTheSocketBeneathIt() throws IOException {
        Socket layer = new Socket();
        List<Socket> beneath = new ArrayList<>();
        SocketFactory sockets = service.router().dialer().socketFactory(new Dialer.SocketHooks() {
            @Override
            public Socket layer(Socket connected, Route route) {
                beneath.add(connected);
                return layer;
            }
        });
        Socket socket = sockets.createSocket("db.discovered", 1);
        beneath.get(0).close();
        socket.close();
        assertThat(layer.isClosed()).isTrue();
    }

    @Test
    void aWriteThatExpectsNoReplyIsNoEvidence() throws IOException {
        AtomicBoolean inCall = new AtomicBoolean();
        SocketFactory sockets = service.router().dialer().socketFactory(new Dialer.SocketHooks() {
            @Override
            public boolean expectsReply(Socket socket) {
                return inCall.get();
            }
        });
        try (Socket socket = sockets.createSocket("db.discovered", 1)) {
            socket.setSoTimeout(100);
            socket.getOutputStream().write(1);
            assertThatThrownBy(socket.getInputStream()::read).isInstanceOf(SocketTimeoutException.class);
            rig.advanceSeconds(30);
            assertThat(probed).isEmpty();
            assertThat(rig.server.seen).isEmpty();

            inCall.set(true);
            socket.getOutputStream().write(2);
            inCall.set(false);
            socket.getOutputStream().write(3);
            socket.setSoTimeout(1);
            assertThatThrownBy(socket.getInputStream()::read).isInstanceOf(SocketTimeoutException.class);
            rig.advanceSeconds(4);
            assertThat(probed)
                    .as("probes for the earlier write, which is still unanswered")
                    .hasSize(1);
        }
    }

    @Test
    void writesThatOnlyFillTheSendBufferAreNoSignOfLife() throws IOException {
        try (Socket socket = service.socketFactory().createSocket("db.discovered", 1);
                Socket server = listener.accept()) {
            socket.setSoTimeout(1);
            for (int second = 0; second < 20; second++) {
                for (int i = 0; i < 8; i++) {
                    socket.getOutputStream().write(new byte[8192]);
                    server.getInputStream().skipNBytes(8192);
                }
                assertThatThrownBy(socket.getInputStream()::read).isInstanceOf(SocketTimeoutException.class);
                rig.advanceSeconds(1);
            }
            assertThat(probed).isNotEmpty();
        }
    }

    @Test
    void aBlockedWriterStillWaitsAfterTheServerHasSentSomething() throws Exception {
        try (Socket socket = service.socketFactory().createSocket("db.discovered", 1);
                Socket server = listener.accept()) {
            new Thread(new FutureTask<>(() -> {
                        socket.getOutputStream().write(new byte[32 << 20]);
                        return null;
                    }))
                    .start();
            assertThat(server.getInputStream().read()).isZero();
            server.getOutputStream().write(1);
            assertThat(socket.getInputStream().read()).isOne();

            socket.setSoTimeout(1);
            assertThatThrownBy(socket.getInputStream()::read).isInstanceOf(SocketTimeoutException.class);
            rig.advanceSeconds(30);

            assertThat(probed).isNotEmpty();
        }
    }

    @Test
    void aDrainThatArrivesDuringTheConnectDoesNotRunOnTheConnectingThread() throws Exception {
        // The rig runs a worker's task on the thread that advances its clock.
        Thread worker = Thread.currentThread();
        CompletableFuture<Boolean> layering = new CompletableFuture<>();
        AtomicBoolean moving = new AtomicBoolean();
        AtomicBoolean moved = new AtomicBoolean();
        CompletableFuture<Thread> drainedOn = new CompletableFuture<>();
        SocketFactory sockets = service.router().dialer().socketFactory(new Dialer.SocketHooks() {
            @Override
            public Socket layer(Socket connected, Route route) {
                layering.complete(true);
                while (!moved.get() && !(moving.get() && worker.getState() == Thread.State.WAITING)) {
                    Thread.onSpinWait();
                }
                return connected;
            }

            @Override
            public void drain(Socket socket) {
                drainedOn.complete(Thread.currentThread());
            }
        });
        FutureTask<Socket> connect = new FutureTask<>(() -> sockets.createSocket("db.discovered", 1));
        new Thread(connect).start();
        layering.join();

        moving.set(true);
        rig.server.publish("_db._tcp SRV 0 0 1 a", "a A 127.0.0.1");
        rig.refresh(service);
        moved.set(true);

        connect.get().close();
        assertThat(drainedOn).isCompletedWithValue(worker);
    }

    @Test
    void aHookMayUseTheSocketOnceDrainTimeoutHasPassedAndItIsThenClosed() throws IOException {
        WatchedService draining = rig.watch(
                ServiceSpec.of("draining", "srv://_db._tcp.example.com.").withDrainTimeout(Duration.ofSeconds(5)));
        rig.await(draining.router().first());
        SocketFactory sockets = draining.router().dialer().socketFactory(new Dialer.SocketHooks() {
            @Override
            public void drainTimedOut(Socket socket) {
                try {
                    socket.getOutputStream().write(9);
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            }
        });
        try (Socket socket = sockets.createSocket("db.discovered", 1);
                Socket server = listener.accept()) {
            rig.server.publish("_db._tcp SRV 0 0 1 a", "a A 127.0.0.1");
            rig.refresh(draining);
            rig.advanceSeconds(4);
            assertThat(server.getInputStream().available()).isZero();

            rig.advanceSeconds(2);
            assertThat(server.getInputStream().readAllBytes()).containsExactly(9);
            assertThatThrownBy(() -> socket.getInputStream().read()).isInstanceOf(SocketException.class);
        }
    }

    @Test
    void aDialerCanStartAtAGivenRoute() throws IOException {
        Route standby = rig.await(service.router().routes()).get(1);

        assertThat(ClientRoute.of(standby)
                        .dialer()
                        .<Route, IOException>connect(Duration.ZERO, (route, timeout) -> route))
                .isSameAs(standby);
    }

    @Test
    void aClientThatKnowsItIsInACallIsWatchedInMidReply() throws Exception {
        CompletableFuture<Boolean> reading = new CompletableFuture<>();
        Socket socket = ClientRoute.of(service.router().first().join()).newSocket((ClientSocketHooks) reader -> {
            reading.complete(true);
            return true;
        });
        socket.connect(ANYWHERE);
        Thread caller = new Thread(new FutureTask<>(socket.getInputStream()::read));
        caller.start();
        reading.join();
        while (probed.isEmpty() && rig.elapsed().toHours() < 1) {
            rig.advanceSeconds(1);
        }
        socket.close();
        caller.join();
        assertThat(probed).isNotEmpty();
    }

    @Test
    void aReaderThatHasHalfOfAReplyGetsItsServerChecked() throws Exception {
        try (Socket socket = service.socketFactory().createSocket("db.discovered", 1);
                Socket accepted = listener.accept()) {
            socket.getOutputStream().write(1);
            accepted.getOutputStream().write(1);
            assertThat(socket.getInputStream().read()).isEqualTo(1);
            FutureTask<Integer> rest = new FutureTask<>(socket.getInputStream()::read);
            new Thread(rest).start();

            for (int tries = 0; tries < 1000 && probed.isEmpty(); tries++) {
                // The reader's thread may not have begun to read yet.
                Thread.sleep(10);
                rig.advanceSeconds(4);
            }
            assertThat(probed).containsOnly("127.0.0.1:" + listener.getLocalPort());

            accepted.getOutputStream().write(2);
            assertThat(rest.get()).isEqualTo(2);
        }
    }
}
