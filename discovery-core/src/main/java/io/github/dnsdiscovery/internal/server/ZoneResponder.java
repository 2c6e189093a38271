package io.github.dnsdiscovery.internal.server;

import io.github.dnsdiscovery.internal.zone.Zone;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.DNAMERecord;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.NameTooLongException;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.SRVRecord;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** Answers from zones as their authoritative server, and refuses all other names. */
public final class ZoneResponder implements Responder {

    private static final int MAX_CNAME_CHAIN = 8;

    private final Supplier<List<Zone>> zones;

    public ZoneResponder(Supplier<List<Zone>> zones) {
        this.zones = zones;
    }

    @Override
    public void respond(Request request) {
        request.reply(answer(request));
    }

    public Message answer(Request request) {
        Name name = request.name();
        Zone zone = zoneOf(name);
        Message reply = request.newReply(zone == null ? Rcode.REFUSED : Rcode.NOERROR);
        Set<Name> visited = new HashSet<>();
        for (; zone != null && visited.size() < MAX_CNAME_CHAIN && visited.add(name); zone = zoneOf(name)) {
            DNAMERecord redirection = zone.redirection(name);
            if (redirection != null) {
                reply.addRecord(redirection, Section.ANSWER);
                try {
                    Name target = name.fromDNAME(redirection);
                    reply.addRecord(new CNAMERecord(name, DClass.IN, redirection.getTTL(), target), Section.ANSWER);
                    name = target;
                    continue;
                } catch (NameTooLongException e) {
                    reply.getHeader().setRcode(Rcode.YXDOMAIN);
                    break;
                }
            }
            List<Record> records = zone.at(name);
            List<Record> wanted = ofType(records, request.type());
            List<Record> alias = wanted.isEmpty() ? ofType(records, Type.CNAME) : List.of();
            if (!alias.isEmpty()) {
                reply.addRecord(alias.get(0), Section.ANSWER);
                name = ((CNAMERecord) alias.get(0)).getTarget();
                continue;
            }
            wanted.forEach(record -> reply.addRecord(record, Section.ANSWER));
            addTargetAddresses(wanted, reply);
            if (wanted.isEmpty()) {
                reply.getHeader().setRcode(records == null ? Rcode.NXDOMAIN : Rcode.NOERROR);
                reply.addRecord(zone.soa(), Section.AUTHORITY);
            }
            break;
        }
        return reply;
    }

    private void addTargetAddresses(List<Record> records, Message reply) {
        Set<Name> targets = new HashSet<>();
        for (Record record : records) {
            if (record instanceof SRVRecord srv && targets.add(srv.getTarget())) {
                Zone zone = zoneOf(srv.getTarget());
                List<Record> atTarget = zone == null ? null : zone.at(srv.getTarget());
                ofType(atTarget, Type.A).forEach(address -> reply.addRecord(address, Section.ADDITIONAL));
                ofType(atTarget, Type.AAAA).forEach(address -> reply.addRecord(address, Section.ADDITIONAL));
            }
        }
    }

    private @Nullable Zone zoneOf(Name name) {
        Zone closest = null;
        for (Zone zone : zones.get()) {
            if (name.subdomain(zone.apex())
                    && (closest == null || zone.apex().labels() > closest.apex().labels())) {
                closest = zone;
            }
        }
        return closest;
    }

    private static List<Record> ofType(@Nullable List<Record> records, int type) {
        return records == null
                ? List.of()
                : records.stream()
                        .filter(record -> type == Type.ANY || record.getType() == type)
                        .toList();
    }
}
