package io.github.dnsdiscovery.benchmarks.overhead;

import static io.github.dnsdiscovery.benchmarks.overhead.Callers.ONE_THREAD;
import static io.github.dnsdiscovery.benchmarks.overhead.Callers.THREADS;
import static io.github.dnsdiscovery.benchmarks.overhead.Callers.VIRTUAL_THREADS;
import static io.github.dnsdiscovery.benchmarks.overhead.Payload.LARGE;
import static io.github.dnsdiscovery.benchmarks.overhead.Payload.SMALL;
import static io.github.dnsdiscovery.benchmarks.overhead.Transport.TCP;
import static io.github.dnsdiscovery.benchmarks.overhead.Transport.TLS;

import com.google.protobuf.ByteString;
import com.google.protobuf.BytesValue;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.MethodDescriptor;
import io.grpc.ServerServiceDefinition;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.protobuf.ProtoUtils;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.springframework.grpc.client.GrpcChannelFactory;

/** Channels from Spring's {@code GrpcChannelFactory}, to a server in the same JVM that echoes each message. */
final class GrpcClients implements Family {
    private static final int STREAMED_MESSAGES = 100;
    private static final MethodDescriptor<BytesValue, BytesValue> UNARY = method(MethodDescriptor.MethodType.UNARY);
    private static final MethodDescriptor<BytesValue, BytesValue> STREAM =
            method(MethodDescriptor.MethodType.BIDI_STREAMING);

    private static MethodDescriptor<BytesValue, BytesValue> method(MethodDescriptor.MethodType type) {
        MethodDescriptor.Marshaller<BytesValue> marshaller = ProtoUtils.marshaller(BytesValue.getDefaultInstance());
        return MethodDescriptor.newBuilder(marshaller, marshaller)
                .setType(type)
                .setFullMethodName("Echo/" + type)
                .build();
    }

    @Override
    public String modules() {
        return "spring-boot-grpc";
    }

    /** The server needs no program but the one that creates its certificate. */
    @Override
    public String program() {
        return "openssl";
    }

    @Override
    public void startServer() throws IOException {
        ServerServiceDefinition echo = ServerServiceDefinition.builder("Echo")
                .addMethod(UNARY, ServerCalls.asyncUnaryCall((request, replies) -> {
                    replies.onNext(request);
                    replies.onCompleted();
                }))
                .addMethod(STREAM, ServerCalls.asyncBidiStreamingCall(replies -> replies))
                .build();
        for (Transport transport : Transport.values()) {
            NettyServerBuilder server = NettyServerBuilder.forAddress(
                    new InetSocketAddress(InetAddress.getLoopbackAddress(), port(transport)));
            if (transport == TLS) {
                server.useTransportSecurity(LocalServers.CERTIFICATE.toFile(), LocalServers.KEY.toFile());
            }
            // On gRPC's shared event loops, one side's client could run on the server's own thread, and be faster for
            // it.
            EventLoopGroup loop = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
            server.bossEventLoopGroup(loop).workerEventLoopGroup(loop).channelType(NioServerSocketChannel.class);
            server.directExecutor().addService(echo).build().start();
        }
    }

    @Override
    public List<Row> rows() {
        return List.of(
                unary(SMALL, TCP, ONE_THREAD),
                unary(LARGE, TLS, ONE_THREAD),
                unary(SMALL, TLS, VIRTUAL_THREADS),
                stream(TCP, ONE_THREAD),
                stream(TLS, THREADS));
    }

    private static int port(Transport transport) {
        return transport == TLS ? 9443 : 9090;
    }

    private static Channel channel(Side side, Transport transport) {
        String target = side.usesService() ? "discovered:///server" : "dns:///" + side.host() + ":" + port(transport);
        return side.application(
                        port(transport),
                        "spring.grpc.client.channel.echo.target=" + target,
                        "spring.grpc.client.channel.echo.ssl.enabled=" + (transport == TLS))
                .getBean(GrpcChannelFactory.class)
                .createChannel("echo");
    }

    private static BytesValue message(Payload payload) {
        return BytesValue.of(ByteString.copyFrom(new byte[payload.bytes]));
    }

    private static Row unary(Payload payload, Transport transport, Callers callers) {
        return Row.blocking("gRPC, blocking", "unary echo of " + payload.label, transport, callers, side -> {
            Channel channel = channel(side, transport);
            BytesValue request = message(payload);
            return () -> {
                BytesValue reply = ClientCalls.blockingUnaryCall(channel, UNARY, CallOptions.DEFAULT, request);
                Row.checkSize(reply.getValue().size(), payload.bytes);
            };
        });
    }

    private static Row stream(Transport transport, Callers callers) {
        String call = "stream that echoes " + STREAMED_MESSAGES + " messages of " + SMALL.label;
        return Row.blocking("gRPC, asynchronous", call, transport, callers, side -> {
            Channel channel = channel(side, transport);
            BytesValue request = message(SMALL);
            return () -> {
                ReplyCounter replies = new ReplyCounter();
                StreamObserver<BytesValue> requests =
                        ClientCalls.asyncBidiStreamingCall(channel.newCall(STREAM, CallOptions.DEFAULT), replies);
                for (int i = 0; i < STREAMED_MESSAGES; i++) {
                    requests.onNext(request);
                }
                requests.onCompleted();
                Row.checkSize(replies.total.get(1, TimeUnit.MINUTES), STREAMED_MESSAGES);
            };
        });
    }

    private static final class ReplyCounter implements StreamObserver<BytesValue> {
        final CompletableFuture<Integer> total = new CompletableFuture<>();
        private int count;

        @Override
        public void onNext(BytesValue reply) {
            count++;
        }

        @Override
        public void onError(Throwable failure) {
            total.completeExceptionally(failure);
        }

        @Override
        public void onCompleted() {
            total.complete(count);
        }
    }
}
