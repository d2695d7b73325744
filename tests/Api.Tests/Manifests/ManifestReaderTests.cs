using System.Text;
using CsCheck;
using Rondo.Api.Clusters;
using Rondo.Api.Manifests;

namespace Rondo.Api.Tests.Manifests;

public sealed class ManifestReaderTests
{
    private const string Cluster = "apiVersion: rondo.media/v1alpha1\nkind: MediaCluster\nmetadata: {name: demo}\n";
    private const string Film =
        "apiVersion: rondo.media/v1alpha1\nkind: MediaObject\nmetadata: {name: film}\nspec:\n  cluster: demo\n";
    private const string Secret = "apiVersion: v1\nkind: Secret\nmetadata: {name: login}\n";

    [Fact]
    public void An_empty_spec_has_the_defaults_of_the_types() =>
        Assert.Equal(ApiJson.Write(new MediaClusterSpec()), ApiJson.Write(Read(Cluster).Clusters.Single().Resource.Spec));

    [Fact]
    public void Reads_several_documents_and_lists_and_skips_other_kinds()
    {
        var set = Read($$"""
            ---
            {{Cluster}}---
            # nothing
            ---
            {apiVersion: v1, kind: ConfigMap}
            ---
            apiVersion: v1
            kind: List
            items:
              - &first
                apiVersion: rondo.media/v1alpha1
                kind: MediaObject
                metadata: {name: one, uid: abc, creationTimestamp: null}
                spec: {cluster: demo, source: {path: one.mp4} }
                status: {phase: Ready}
              - <<: *first
                metadata: {name: two}
            """);

        Assert.Equal([("one", 13), ("two", 19)], set.Objects.Select(found => (found.Resource.Metadata.Name, found.Line)));
        Assert.All(set.Objects, found => Assert.Null(found.Resource.Status));
        Assert.Single(set.Clusters);
        Assert.StartsWith("a.yaml:8: skipped ConfigMap", Assert.Single(set.Notices));
    }

    [Fact]
    public void An_empty_file_is_said_to_be() => Assert.StartsWith("a.yaml: it is empty", Assert.Single(Read("\n").Notices));

    [Fact]
    public void A_secret_has_both_kinds_of_data()
    {
        var data = Read(Secret + "data: {a: b25l}\nstringData: {b: two}").Secrets.Single().Resource.Data;
        Assert.Equal(["one", "two"], data.Values.Select(Encoding.UTF8.GetString));
    }

    [Theory]
    [InlineData(
        Cluster + "spec:\n  storage:\n    replcias: 3", "a.yaml:6: spec.storage.replcias: unknown field; did you mean replicas?")]
    [InlineData(Cluster + "spec:\n  stagger: 3", "a.yaml:5: spec.stagger: unknown field; did you mean layout.stagger?")]
    [InlineData(
        Cluster + "spec:\n  layout: {stripeFactor: 5}", "a.yaml:4: spec: layout.stripeFactor must not exceed storage.replicas")]
    [InlineData(Cluster + "spec: {storage: {size: 10GB}}",
        "a.yaml:4: spec.storage.size: must be an amount such as 200M or 100Gi, not the text '10GB'")]
    [InlineData(
        Cluster + "spec: {}\nspec: {}", "a.yaml:5: not valid YAML: spec is given twice; is a --- missing between two documents?")]
    [InlineData(Film + "  source: {path: a}\n  subtitles:\n  - source: {path: b}\n    language: no",
        "a.yaml:9: spec.subtitles[0].language: must be text, but YAML reads this as false; put it in quotes")]
    [InlineData(Film + "  source:\n    claim: {name: a}", "a.yaml:7: spec.source.claim.path: is required")]
    [InlineData("apiVersion: rondo.media/v1alpha1\nkind: MediaObjetc", "a.yaml:2: kind: must be MediaObject")]
    [InlineData(
        "kind: MediaObject\napiversion: rondo.media/v1alpha1", "a.yaml:2: apiversion: unknown field; did you mean apiVersion?")]
    [InlineData(Cluster + "spec:\n\tstorage: {}", "a.yaml:5: not valid YAML: indent with spaces, not tabs")]
    [InlineData("apiVersion:\u00A0v1\nkind: List", "a.yaml:1: not valid YAML: replace the non-breaking space with a plain one")]
    [InlineData("```yaml\n" + Cluster, "a.yaml:1: not valid YAML: remove the Markdown fence")]
    [InlineData(Secret + "stringData: {pin: 1234}", "a.yaml:4: stringData.pin: must be text; put it in quotes")]
    public void A_mistake_is_named_with_its_line(string manifest, string expected) =>
        Assert.Equal(expected, Assert.Throws<ManifestException>(() => Read(manifest)).Message);

    [Theory]
    [InlineData("010", "8")]
    [InlineData("0x1F", "31")]
    [InlineData("1_000", "1000")]
    [InlineData("1e3", "1000")]
    [InlineData("-.5", "-0.5")]
    [InlineData("08", "8")]
    [InlineData("off", "false")]
    [InlineData("1:30", "\"1:30\"")]
    [InlineData("2026-01-02", "\"2026-01-02\"")]
    public void Scalars_have_the_types_that_kubectl_gives_them(string scalar, string json) =>
        Assert.Equal(json, YamlScalars.Resolve(scalar)!.ToJsonString());

    [Fact]
    public void Aliases_and_nesting_are_bounded()
    {
        var doubling = "a0: &a0 [x]\n" + string.Concat(
            Enumerable.Range(1, 40).Select(i => $"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n"));
        Assert.Contains("aliases expand", Assert.Throws<ManifestException>(() => Read(doubling)).Message);
        Assert.Contains(
            "nested", Assert.Throws<ManifestException>(() => Read(new string('[', 500) + new string(']', 500))).Message);
    }

    [Theory]
    [InlineData("utf-8", "", "\n")]
    [InlineData("utf-8", "\uFEFF", "\r\n")]
    [InlineData("utf-16", "\uFEFF", "\r\n")]
    [InlineData("utf-16BE", "\uFEFF", "\r")]
    [InlineData("utf-32", "\uFEFF", "\n")]
    public void Any_form_of_Unicode_is_read_with_any_line_ends(string encoding, string mark, string lineEnd)
    {
        var text = $"{mark}{Film}  source: {{path: 講義 é.mp4}}\n  description: |-\n    one\n    two\n".Replace("\n", lineEnd);

        var spec = ManifestReader.Read(Encoding.GetEncoding(encoding).GetBytes(text), "a.yaml").Objects.Single().Resource.Spec;

        Assert.Equal(("講義 é.mp4", "one\ntwo"), (spec.Source!.Path, spec.Description));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_code_page_is_refused_and_not_guessed(bool hasMark)
    {
        byte[] bytes = [.. hasMark ? Encoding.UTF8.Preamble : [], .. Encoding.Latin1.GetBytes($"{Film}  source: {{path: Café.mp4}}")];

        var refusal = Assert.Throws<ManifestException>(() => ManifestReader.Read(bytes, "a.yaml"));

        Assert.Equal("a.yaml: it is not Unicode; save it as UTF-8", refusal.Message);
    }

    [Fact]
    public void A_damaged_manifest_is_read_or_refused_and_never_crashes_the_reader()
    {
        var whole = Encoding.UTF8.GetBytes(
            $"{Cluster}spec: {{storage: {{size: 1Gi}}, layout: {{chunkDuration: 2s}}}}\n---\n"
            + $"{Film}  source: {{path: \"a\"}}\n---\n{Secret}data: {{a: b25l}}");
        var edit = Gen.Select(
            Gen.Int[0, whole.Length - 1], Gen.OneOf(Gen.Byte, Gen.Char["{}[]:,-&*!|>'\"\\\n\t 0"].Select(c => (byte)c)));
        var refused = 0;
        edit.Array[1, 4].ForAll(
            edits =>
            {
                var bytes = whole.ToArray();
                foreach (var (position, value) in edits)
                {
                    bytes[position] = value;
                }

                var failure = Record.Exception(() => ManifestReader.Read(bytes, "a.yaml"));
                refused += failure is null ? 0 : 1;
                Assert.True(failure is null or ManifestException, failure?.ToString());
            },
            count: 1000);
        Assert.True(refused > 0);
    }

    private static ManifestSet Read(string text) => ManifestReader.Read(Encoding.UTF8.GetBytes(text), "a.yaml");
}
