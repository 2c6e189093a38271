package io.github.dnsdiscovery.internal.scheme.xmpp;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeSet;
import java.util.function.Consumer;
import javax.xml.XMLConstants;
import javax.xml.parsers.ParserConfigurationException;
import javax.xml.parsers.SAXParserFactory;
import org.xml.sax.Attributes;
import org.xml.sax.SAXException;
import org.xml.sax.helpers.DefaultHandler;

/** Reads the XMPP links of an XRD document. */
final class HostMeta extends DefaultHandler {

    private static final String XRD = "http://docs.oasis-open.org/ns/xri/xrd-1.0";
    private static final Map<String, String> METHODS = Map.of(
            "urn:xmpp:alt-connections:websocket", Methods.WEBSOCKET, "urn:xmpp:alt-connections:xbosh", Methods.BOSH);

    record Link(String method, String href) {}

    private final List<Link> links = new ArrayList<>();
    private int depth;

    private HostMeta() {}

    static List<Link> links(byte[] document, Consumer<String> reject) {
        HostMeta reader = new HostMeta();
        try {
            SAXParserFactory factory = SAXParserFactory.newDefaultNSInstance();
            factory.setFeature(XMLConstants.FEATURE_SECURE_PROCESSING, true);
            // A DTD could read local files, or expand without end.
            factory.setFeature("http://apache.org/xml/features/disallow-doctype-decl", true);
            factory.newSAXParser().parse(new ByteArrayInputStream(document), reader);
            if (reader.links.isEmpty()) {
                reject.accept("the document has no XMPP link. Add one with the rel "
                        + String.join(" or ", new TreeSet<>(METHODS.keySet())));
            }
            return reader.links;
        } catch (ParserConfigurationException | SAXException | IOException e) {
            reject.accept("it is not an XRD document without a DTD: " + e.getMessage());
            return List.of();
        }
    }

    @Override
    public void startElement(String namespace, String name, String qualifiedName, Attributes attributes)
            throws SAXException {
        if (++depth == 1 && !(namespace.equals(XRD) && name.equals("XRD"))) {
            throw new SAXException("its root is not XRD in the namespace " + XRD);
        }
        String method = METHODS.get(String.valueOf(attributes.getValue("rel")));
        if (depth == 2 && name.equals("Link") && method != null) {
            links.add(new Link(method, Objects.requireNonNullElse(attributes.getValue("href"), "")));
        }
    }

    @Override
    public void endElement(String namespace, String name, String qualifiedName) {
        depth--;
    }
}
