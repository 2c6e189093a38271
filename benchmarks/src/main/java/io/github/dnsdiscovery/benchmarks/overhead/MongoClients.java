package io.github.dnsdiscovery.benchmarks.overhead;

import static io.github.dnsdiscovery.benchmarks.overhead.Callers.ONE_THREAD;
import static io.github.dnsdiscovery.benchmarks.overhead.Callers.SUBSCRIBERS;
import static io.github.dnsdiscovery.benchmarks.overhead.Callers.VIRTUAL_THREADS;
import static io.github.dnsdiscovery.benchmarks.overhead.Payload.LARGE;
import static io.github.dnsdiscovery.benchmarks.overhead.Payload.SMALL;
import static io.github.dnsdiscovery.benchmarks.overhead.Transport.TCP;
import static io.github.dnsdiscovery.benchmarks.overhead.Transport.TLS;
import static java.util.Objects.requireNonNull;

import com.mongodb.client.MongoClient;
import com.mongodb.client.MongoCollection;
import java.io.IOException;
import java.util.List;
import java.util.UUID;
import org.bson.Document;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationContext;
import reactor.core.publisher.Mono;

/** Boot's blocking and reactive {@code MongoClient}, on a {@code mongodb+srv} service or a {@code mongodb://} host. */
final class MongoClients implements Family {

    @Override
    public String modules() {
        return "spring-boot-mongodb";
    }

    @Override
    public String program() {
        return "mongod";
    }

    @Override
    public void startServer() throws IOException {
        LocalServers.sh("mkdir mongo; cat key.pem certificate.pem >mongo.pem");
        LocalServers.start(27017, """
                mongod --dbpath mongo --bind_ip 127.0.0.1 --nounixsocket --wiredTigerCacheSizeGB 0.25 --tlsMode allowTLS \\
                  --tlsCertificateKeyFile mongo.pem --tlsCAFile certificate.pem --tlsAllowConnectionsWithoutCertificates
                """);
    }

    @Override
    public List<Row> rows() {
        return List.of(
                find(SMALL, TCP, ONE_THREAD),
                find(LARGE, TLS, ONE_THREAD),
                find(SMALL, TLS, VIRTUAL_THREADS),
                reactiveFind());
    }

    private static ApplicationContext application(Side side, Transport transport) {
        String options = "/?tls=" + (transport == TLS);
        return side.application(
                Side.Defaults.class,
                "mongodb+srv://mongo.bench.test" + options,
                side.usesService()
                        ? "discovery.mongodb.service=server"
                        : "spring.mongodb.uri=mongodb://" + side.host() + options);
    }

    /** Returns a new collection with one document. */
    private static MongoCollection<Document> filled(ApplicationContext application, Payload payload) {
        MongoCollection<Document> collection = application
                .getBean(MongoClient.class)
                .getDatabase("bench")
                .getCollection(UUID.randomUUID().toString());
        collection.insertOne(new Document("text", "x".repeat(payload.bytes)));
        return collection;
    }

    private static void check(@Nullable Document found, Payload payload) {
        Row.checkSize(requireNonNull(found).getString("text").length(), payload.bytes);
    }

    private static Row find(Payload payload, Transport transport, Callers callers) {
        return Row.blocking("MongoDB", "find a document of " + payload.label, transport, callers, side -> {
            MongoCollection<Document> collection = filled(application(side, transport), payload);
            return () -> check(collection.find().first(), payload);
        });
    }

    private static Row reactiveFind() {
        return Row.reactive("MongoDB", "find a document of " + SMALL.label, TCP, SUBSCRIBERS, side -> {
            ApplicationContext application = application(side, TCP);
            var collection = application
                    .getBean(com.mongodb.reactivestreams.client.MongoClient.class)
                    .getDatabase("bench")
                    .getCollection(filled(application, SMALL).getNamespace().getCollectionName());
            return Mono.defer(() -> Mono.from(collection.find().first()))
                    .single()
                    .doOnNext(found -> check(found, SMALL));
        });
    }
}
