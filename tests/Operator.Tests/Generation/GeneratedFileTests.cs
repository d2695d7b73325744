using Rondo.Api.Manifests;
using Rondo.Operator.Builders;
using Rondo.Operator.Generation;

namespace Rondo.Operator.Tests.Generation;

public sealed class GeneratedFileTests
{
    [Fact]
    public void The_crds_and_their_reference_match_the_types() => Assert.All(GeneratedFiles.All(), file => Assert.True(
        File.ReadAllText(Path.Combine(Tool.Root, file.Key)).ReplaceLineEndings("\n") == file.Value,
        $"{file.Key} is stale; run make generate."));

    [Fact]
    public void A_crd_reads_back_as_it_was_meant() => Assert.All(Definitions.All, definition =>
        Assert.Equal(definition.ToJson().ToJsonString(),
            YamlDocuments.Parse(YamlWriter.Write(definition.ToJson())).Single().Root!.ToJsonString()));

    [Fact]
    public void Every_example_is_valid_and_can_be_built()
    {
        var clusters = Directory.EnumerateFiles(Path.Combine(Tool.Root, "examples"), "*.yaml", SearchOption.AllDirectories)
            .SelectMany(file => ManifestReader.ReadFile(file).Clusters).ToList();

        Assert.NotEmpty(clusters);
        Assert.All(clusters, found => Assert.All(Names.Roles, role =>
            Assert.Equal("rondo",
                Workloads.StatefulSet(found.Resource, role, 1, null, Samples.Options).Spec.Template.Spec.Containers[0].Name)));
    }
}
