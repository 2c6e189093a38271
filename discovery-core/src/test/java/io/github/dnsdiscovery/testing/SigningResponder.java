package io.github.dnsdiscovery.testing;

import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.server.Request;
import io.github.dnsdiscovery.internal.server.Responder;
import io.github.dnsdiscovery.internal.server.ZoneResponder;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.spec.ECGenParameterSpec;
import java.util.function.Consumer;
import org.xbill.DNS.DClass;
import org.xbill.DNS.DNSKEYRecord;
import org.xbill.DNS.DNSSEC;
import org.xbill.DNS.DSRecord;
import org.xbill.DNS.ExtendedFlags;
import org.xbill.DNS.Message;
import org.xbill.DNS.NSECRecord;
import org.xbill.DNS.Name;
import org.xbill.DNS.RRset;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** Signs example.com as it is served, and denies with the smallest possible NSEC record (RFC 4470). */
public final class SigningResponder implements Responder {

    private static final Name APEX = Name.fromConstantString("example.com.");

    private final ZoneResponder zone;
    private final KeyPair keys;
    private final DNSKEYRecord key;

    /** Is applied after signing, as an attacker on the path would. */
    public Consumer<Message> tamper = reply -> {};

    public SigningResponder(ZoneResponder zone) throws GeneralSecurityException, DNSSEC.DNSSECException {
        KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
        generator.initialize(new ECGenParameterSpec("secp256r1"));
        this.zone = zone;
        this.keys = generator.generateKeyPair();
        this.key = new DNSKEYRecord(APEX, DClass.IN, 3600, 257, 3, DNSSEC.Algorithm.ECDSAP256SHA256, keys.getPublic());
    }

    public String trustAnchor() {
        return new DSRecord(APEX, DClass.IN, 3600, DNSSEC.Digest.SHA256, key).toString();
    }

    public String keyAsAnchor() {
        return key.toString();
    }

    @Override
    public void respond(Request request) {
        Message reply = request.type() == Type.DNSKEY ? request.newReply(Rcode.NOERROR) : zone.answer(request);
        if (request.type() == Type.DNSKEY) {
            reply.addRecord(key, Section.ANSWER);
        } else if (reply.getSection(Section.ANSWER).isEmpty()) {
            reply.getHeader().setRcode(Rcode.NOERROR);
            reply.addRecord(
                    new NSECRecord(request.name(), DClass.IN, 1, Names.under("\\000", request.name()), new int[] {
                        Type.RRSIG, Type.NSEC
                    }),
                    Section.AUTHORITY);
        }
        if (request.query().getOPT() != null && (request.query().getOPT().getFlags() & ExtendedFlags.DO) != 0) {
            sign(reply, Section.ANSWER);
            sign(reply, Section.AUTHORITY);
        }
        tamper.accept(reply);
        request.reply(reply);
    }

    private void sign(Message reply, int section) {
        try {
            for (RRset set : reply.getSectionRRsets(section)) {
                reply.addRecord(
                        DNSSEC.sign(
                                set,
                                key,
                                keys.getPrivate(),
                                FakeTime.START.minusSeconds(60),
                                FakeTime.START.plusSeconds(3600)),
                        section);
            }
        } catch (DNSSEC.DNSSECException e) {
            throw new IllegalStateException(e);
        }
    }
}
