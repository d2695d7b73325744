using System.Security.Cryptography.X509Certificates;
using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Control.Ingest;
using Rondo.Operator.Builders;
using Rondo.Protocol;
using Rondo.Protocol.Transport;
using static Rondo.Operator.Tests.Samples;

namespace Rondo.Operator.Tests.Builders;

public sealed class BuilderTests
{
    [Fact]
    public void A_pod_template_adds_to_the_pod_and_cannot_break_its_selector()
    {
        var set = Workloads.StatefulSet(Cluster("""
            {interface: {podTemplate: {
              metadata: {labels: {team: tv, rondo.media/role: other}},
              spec: {
                tolerations: [{key: edge, operator: Exists}],
                volumes: [{name: data, hostPath: {path: /cache}}],
                containers: [
                  {name: rondo, resources: {limits: {cpu: 2}}, env: [{name: A, value: b}]},
                  {name: logs, image: shipper}]}}}}
            """), Role.Interface, 2, null, Options);

        var labels = set.Spec.Template.Metadata.Labels;
        var pod = set.Spec.Template.Spec;
        Assert.Equal(("tv", "interface"), (labels["team"], labels[Names.RoleLabel]));
        Assert.Equal(["rondo:1", "shipper"], pod.Containers.Select(container => container.Image));
        Assert.Equal(["POD_NAME", "RONDO_MAP_SEEDS", "A"], pod.Containers[0].Env.Select(variable => variable.Name));
        Assert.Equal(
            ("2", "1472Mi"), ($"{pod.Containers[0].Resources.Limits["cpu"]}", $"{pod.Containers[0].Resources.Requests["memory"]}"));
        Assert.Equal("edge", pod.Tolerations.Single().Key);
        Assert.Null(pod.Volumes.Single(volume => volume.Name == "data").EmptyDir);
    }

    [Theory]
    [InlineData("{spec: {nodeSelecter: {a: b}}}", "nodeSelecter")]
    [InlineData("{spec: {containers: [{name: rondo, resources: {limits: {cpu: lots}}}]}}", "spec.storage.podTemplate")]
    [InlineData("{spec: 3}", "spec.storage.podTemplate")]
    public void A_wrong_pod_template_is_refused_with_the_cause(string template, string cause) => Assert.Contains(
        cause,
        Assert.Throws<SpecException>(() =>
            Workloads.StatefulSet(Cluster($"{{storage: {{podTemplate: {template}}}}}"), Role.Storage, 4, null, Options)).Message);

    [Fact]
    public void Pods_prefer_different_hosts_by_a_rule_that_needs_no_zone_label_and_outlasts_a_node_affinity()
    {
        var cluster = Cluster("{storage: {podTemplate: {spec: {affinity: {nodeAffinity: {}}}}}}");

        Assert.All(Names.Roles, role =>
        {
            var set = Workloads.StatefulSet(cluster, role, 4, null, Options).Spec;
            var term = set.Template.Spec.Affinity.PodAntiAffinity.PreferredDuringSchedulingIgnoredDuringExecution.Single().PodAffinityTerm;
            Assert.Equal("kubernetes.io/hostname", term.TopologyKey);
            Assert.Equal(set.Selector.MatchLabels, term.LabelSelector.MatchLabels);
        });
    }

    [Fact]
    public void Settings_that_travel_in_the_map_restart_no_pod()
    {
        var changed = Cluster(
            "{storage: {replicas: 9, size: 5Ti}, layout: {stagger: 3}, admission: {failuresToTolerate: 1}, service: {port: 80}}");
        Assert.All(Names.Roles, role => Assert.Equal(
            KubernetesJson.Serialize(Workloads.StatefulSet(Cluster(), role, 4, null, Options).Spec.Template),
            KubernetesJson.Serialize(Workloads.StatefulSet(changed, role, 9, null, Options).Spec.Template)));
    }

    [Fact]
    public void A_new_size_reaches_new_claims_and_leaves_the_immutable_template_alone()
    {
        var before = Workloads.StatefulSet(Cluster(), Role.Storage, 4, null, Options);
        var grown = Cluster("{storage: {size: 1Ti}}");
        var template = Workloads.StatefulSet(grown, Role.Storage, 5, before, Options).Spec.VolumeClaimTemplates.Single();
        Assert.Equal("100Gi", $"{template.Spec.Resources.Requests["storage"]}");
        Assert.Equal("1Ti", $"{Claims.New(grown, 4).Spec.Resources.Requests["storage"]}");
        Assert.Equal((true, false), (Claims.IsCurrent(template, Cluster()), Claims.IsCurrent(template, grown)));
    }

    [Fact]
    public void No_pod_can_reach_the_control_key_or_the_api_server()
    {
        var cluster = Cluster();
        var keys = ClusterSecrets.Advance(null, Start);
        var pods = Names.Roles.Select(role => Workloads.StatefulSet(cluster, role, 1, null, Options).Spec.Template.Spec)
            .Append(IngestJobs.Job(cluster, Order("""{"path": "a"}"""), Options).Spec.Template.Spec);

        Assert.All(
            pods, pod => Assert.Equal(["demo-node-tls"], pod.Volumes.Select(volume => volume.Secret?.SecretName).OfType<string>()));
        Assert.All(pods, pod => Assert.False(pod.AutomountServiceAccountToken));
        Assert.DoesNotContain(
            keys.Control.KeyPem, Secrets.Node(cluster, keys).Data.Values.Select(System.Text.Encoding.UTF8.GetString));
        Assert.Equal(keys.Control, Secrets.Read(Secrets.Control(cluster, keys))!.Control);
    }

    [Fact]
    public void With_the_control_secret_lost_the_nodes_keep_their_certificate_and_stream_key_and_come_to_trust_the_operator()
    {
        var old = ClusterSecrets.Advance(null, DateTimeOffset.UtcNow);

        var recovered = Secrets.Recover(Secrets.Node(Cluster(), old), DateTimeOffset.UtcNow)!;

        Assert.Equal(old.StreamKey, recovered.StreamKey);
        Assert.Equal(old.Node.CertificatePem, recovered.Node.CertificatePem);
        Assert.True(Trusts(recovered.Control, old.Node) && Trusts(recovered.Node, recovered.Control));
        var renewed = ClusterSecrets.Advance(recovered, recovered.NextStep);
        Assert.True(Trusts(recovered.Node, renewed.Node) && Trusts(renewed.Node, recovered.Node) && Trusts(renewed.Node, renewed.Control));
        Assert.Null(Secrets.Recover(null, Start));

        static bool Trusts(CredentialFiles one, CredentialFiles other)
        {
            using var chain = new X509Chain { ChainPolicy = new NodeCredentials(one).ToServerOptions().CertificateChainPolicy! };
            return chain.Build(new NodeCredentials(other).ToServerOptions().ServerCertificateContext!.TargetCertificate);
        }
    }

    [Fact]
    public void An_ingest_gets_no_stream_key_and_the_platform_can_choose_its_user()
    {
        var pod = IngestJobs.Job(Cluster(), Order("""{"path": "a"}"""), Options with { PlatformAssignsUser = true }).Spec.Template.Spec;

        Assert.Equal(["ca.crt", "tls.crt", "tls.key"], pod.Volumes[0].Secret.Items.Select(item => item.Key));
        Assert.True(pod.SecurityContext is { RunAsNonRoot: true, RunAsUser: null, RunAsGroup: null, FsGroup: null });
    }

    [Fact]
    public void An_ingest_mounts_what_its_sources_name_read_only()
    {
        var pod = IngestJobs.Job(
            Cluster(), Order("""{"url": "http://a/$(HOME)", "credentialsSecret": "login"}"""), Options).Spec.Template.Spec;

        Assert.Equal(
            [Pods.CredentialsPath, "/run/rondo/claims/texts", "/run/rondo/secrets/login"],
            pod.Containers[0].VolumeMounts.Where(mount => mount.ReadOnlyProperty == true).Select(mount => mount.MountPath));
        Assert.Contains("http://a/$$(HOME)", pod.Containers[0].Env.Single().Value);
    }

    [Fact]
    public void The_network_policy_opens_only_the_viewer_port_to_all()
    {
        var rules = Networking.Policy(Cluster("{networkPolicy: {adminNamespaces: [monitoring]}}"), Options)!.Spec.Ingress
            .ToDictionary(rule => rule.Ports.Single().Port.Value,
                rule => rule.FromProperty?.Select(peer => peer.NamespaceSelector?.MatchLabels.Single().Value));

        Assert.Null(rules["8080"]);
        Assert.Equal(["tv", "monitoring", "rondo-system"], rules["8081"]);
        Assert.Equal([null, "rondo-system"], rules["8082"]);
        Assert.Equal("viewer", Networking.ViewerService(Cluster()).Spec.Ports.Single().TargetPort.Value);
    }

    internal static IngestOrder Order(string source) => new(
        new("film", "abcdefghijkl"),
        "print",
        ApiJson.Read<MediaObjectSpec>(
            $$"""{"cluster": "demo", "source": {{source}}, "subtitles": [{"source": {"claim": {"name": "texts", "path": "a"} } }]}"""),
        TimeSpan.FromSeconds(2),
        Core.Planning.Placer.Place([new("storage-0", "", "")], new(1, 1, 1, 1), 0),
        ["storage-0:8082"]);
}
