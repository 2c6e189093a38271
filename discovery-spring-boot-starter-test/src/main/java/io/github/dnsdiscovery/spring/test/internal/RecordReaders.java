package io.github.dnsdiscovery.spring.test.internal;

import io.github.dnsdiscovery.Discovery;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.engine.EngineBuilder;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;

/** Finds out whether a service's lookup reads certain records. The names that it asks for depend on its scheme and settings. */
final class RecordReaders {

    private RecordReaders() {}

    /**
     * Returns the names of the services whose lookups ask for one of the published records. The lookups are made apart from
     * the application's, so no service changes and nothing is logged.
     *
     * @param state holds all records, including the published ones
     */
    static List<String> of(List<Record> published, DnsState state, List<ManagedService> services) {
        if (services.isEmpty()) {
            return List.of();
        }
        try (Discovery discovery = new EngineBuilder().isolate(host -> false).build()) {
            return services.stream()
                    .filter(service -> questionsOf(service.spec(), state, discovery).stream()
                            .anyMatch(question -> published.stream().anyMatch(record -> answers(record, question))))
                    .map(ManagedService::name)
                    .toList();
        }
    }

    private static Set<Question> questionsOf(ServiceSpec service, DnsState state, Discovery discovery) {
        Set<Question> asked = ConcurrentHashMap.newKeySet();
        try (TestNameServer server = new TestNameServer(asked::add)) {
            server.serve(state.withOutage(false));
            DnsSettings dns = service.dns().orElseThrow().withServers(List.of(server.hostAndPort()));
            // A lookup that finds no endpoint has asked its questions too.
            discovery
                    .resolve(service.withDns(dns))
                    .handle((found, failure) -> true)
                    .join();
        }
        return asked;
    }

    private static boolean answers(Record record, Question question) {
        return record.getName().equals(question.name())
                && (record.getType() == question.type() || record.getType() == Type.CNAME);
    }
}
