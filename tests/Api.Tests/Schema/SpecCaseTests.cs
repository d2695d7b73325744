using System.Text;
using Rondo.Api.Clusters;
using Rondo.Api.Manifests;
using Rondo.Api.Objects;
using Rondo.Api.Schema;

namespace Rondo.Api.Tests.Schema;

public sealed class SpecCaseTests
{
    public static TheoryData<string, string> Cases => new(SpecCases.All());

    [Theory]
    [MemberData(nameof(Cases))]
    public void Local_validation_gives_the_verdict_of_the_table(string verdict, string manifest)
    {
        var failure = Record.Exception(() => ManifestReader.Read(Encoding.UTF8.GetBytes(manifest), "a.yaml"));
        if (verdict == SpecCases.Accepted)
        {
            Assert.Null(failure);
        }
        else
        {
            Assert.Contains(verdict, Assert.IsType<ManifestException>(failure).Message);
        }
    }

    [Theory]
    [InlineData(typeof(MediaCluster))]
    [InlineData(typeof(MediaObject))]
    public void Every_field_of_a_spec_is_described_and_every_collection_bounded(Type resource)
    {
        Assert.Empty(Faults(Shapes.OfResource(resource).Fields["spec"], "spec"));

        static IEnumerable<string> Faults(Shape shape, string path)
        {
            foreach (var (name, field) in (shape.Item ?? shape).Fields)
            {
                var fieldPath = $"{path}.{name}";
                foreach (var fault in Faults(field, fieldPath))
                {
                    yield return fault;
                }

                if (field is { Description: null } or { Item: not null, Bounds: null })
                {
                    yield return fieldPath;
                }
            }
        }
    }
}
