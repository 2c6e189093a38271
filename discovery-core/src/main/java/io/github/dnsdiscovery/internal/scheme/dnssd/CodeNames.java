package io.github.dnsdiscovery.internal.scheme.dnssd;

import io.github.dnsdiscovery.DiscoveryException;
import java.util.Locale;
import java.util.Map;

/** OpenStack projects' code names, which the guideline forbids as instance names, with their service types. */
final class CodeNames {

    private static final Map<String, String> SERVICE_TYPES = Map.ofEntries(
            Map.entry("aodh", "alarm"),
            Map.entry("barbican", "key-manager"),
            Map.entry("blazar", "reservation"),
            Map.entry("ceilometer", "meter"),
            Map.entry("cinder", "block-storage"),
            Map.entry("cloudkitty", "rating"),
            Map.entry("cyborg", "accelerator"),
            Map.entry("designate", "dns"),
            Map.entry("freezer", "backup"),
            Map.entry("glance", "image"),
            Map.entry("gnocchi", "metric"),
            Map.entry("heat", "orchestration"),
            Map.entry("ironic", "baremetal"),
            Map.entry("ironic-inspector", "baremetal-introspection"),
            Map.entry("keystone", "identity"),
            Map.entry("magnum", "container-infrastructure-management"),
            Map.entry("manila", "shared-file-system"),
            Map.entry("masakari", "instance-ha"),
            Map.entry("mistral", "workflow"),
            Map.entry("monasca", "monitoring"),
            Map.entry("murano", "application-catalog"),
            Map.entry("neutron", "network"),
            Map.entry("nova", "compute"),
            Map.entry("octavia", "load-balancer"),
            Map.entry("sahara", "data-processing"),
            Map.entry("senlin", "clustering"),
            Map.entry("swift", "object-store"),
            Map.entry("tacker", "nfv-orchestration"),
            Map.entry("trove", "database"),
            Map.entry("vitrage", "root-cause-analysis"),
            Map.entry("watcher", "resource-optimization"),
            Map.entry("zaqar", "message"),
            Map.entry("zun", "application-container"));

    private CodeNames() {}

    static void refuse(String instance) {
        String serviceType = SERVICE_TYPES.get(instance.toLowerCase(Locale.ROOT));
        if (serviceType != null) {
            throw new DiscoveryException(
                    "'" + instance + "' is a project's code name. Use its service type, " + serviceType);
        }
    }
}
