using System.Buffers.Text;
using System.Net;
using Microsoft.AspNetCore.Http;
using Rondo.Api.Clusters;
using Rondo.Nodes.Interface.Access;
using Rondo.Protocol;
using Rondo.Sidecar.Viewers;

namespace Rondo.Sidecar.Tests.Viewers;

public sealed class AccessTests
{
    private static readonly byte[] Key = [.. Enumerable.Range(1, 32).Select(i => (byte)(i + 64))];
    private static readonly UrlSignature Signature = new("2026.a", DateTimeOffset.FromUnixTimeSeconds(2_000_000_000));
    private static readonly StreamTicket Ticket = new()
    {
        Viewer = 7,
        Owner = "interface-0",
        Timeline = new() { Name = "film", ContentVersion = "v1", Speed = 4 },
        ExpiresUnixSeconds = 2_000_000_000,
    };

    [Fact]
    public void A_token_opens_only_for_its_object_and_its_cluster()
    {
        var token = StreamTokens.Write(Ticket, Key);

        Assert.Equal(Ticket, StreamTokens.Read(token, "film", Key));
        Assert.Null(StreamTokens.Read(token, "other", Key));
        Assert.Null(StreamTokens.Read(token, "film", Key.AsSpan(1)));
        Assert.Null(StreamTokens.Read(StreamTokens.Write(Ticket, []), "film", []));
    }

    [Fact]
    public void No_mutation_of_a_token_or_signature_is_accepted_or_throws()
    {
        var random = new Random(3);
        var token = StreamTokens.Write(Ticket, Key);
        var signed = Signature.Write("film", null, Key);
        for (var trial = 0; trial < 20_000; trial++)
        {
            var mutated = Mutate(token, random);
            if (StreamTokens.Read(mutated, "film", Key) is not null)
            {
                // Base64 has more than one spelling of the same bytes.
                Assert.Equal(Base64Url.DecodeFromChars(token), Base64Url.DecodeFromChars(mutated));
            }

            mutated = Mutate(signed, random);
            Assert.Equal(mutated == signed, UrlSignature.Read(mutated, "film", "id-1", KeyNamed) is not null);
        }
    }

    [Fact]
    public void A_signature_holds_for_its_object_whatever_line_break_ends_the_key()
    {
        var text = Signature.Write("film", null, [.. Key, .. "\r\n"u8]);

        Assert.Equal(Signature, UrlSignature.Read(text, "film", "id-1", KeyNamed));
        Assert.Null(UrlSignature.Read(text, "other", "id-1", KeyNamed));
        Assert.Null(UrlSignature.Read(new UrlSignature("absent", Signature.Expires).Write("film", null, []), "film", "id-1", KeyNamed));
    }

    [Fact]
    public void A_signature_with_an_identity_is_no_good_for_the_next_object_of_that_name()
    {
        var text = Signature.Write("film", "id-1", Key);

        Assert.Equal(Signature, UrlSignature.Read(text, "film", "id-1", KeyNamed));
        Assert.Null(UrlSignature.Read(text, "film", "id-2", KeyNamed));
        Assert.Null(UrlSignature.Read(text, "film", null, KeyNamed));
    }

    [Fact]
    public void Where_nothing_is_signed_by_default_a_rope_is_as_private_as_its_parts_unless_it_says_otherwise()
    {
        static ObjectEntry Rope(string name, string part) =>
            new() { Name = name, ResourceJson = $$"""{"spec": {"rope": {"parts": [{"object": "{{part}}"}] } } }""" };
        var trailer = Rope("trailer", "exam");
        trailer.IsPublic = true;
        ObjectEntry[] objects =
        [
            new() { Name = "exam", IsPublic = false }, new() { Name = "talk" },
            Rope("a", "exam"), Rope("b", "a"), Rope("c", "talk"), trailer,
        ];
        var map = ClusterMap.None.Apply(new() { Number = 1, Objects = { objects } });

        var signed = objects.Select(entry => entry.Name).Where(name => Visibilities.IsSigned(map, clusterSigns: false, name));

        Assert.Equal(["exam", "a", "b"], signed);
    }

    [Theory]
    [InlineData("203.0.113.9", "198.51.100.1", "203.0.113.9")]
    [InlineData("10.1.2.3", "198.51.100.1", "198.51.100.1")]
    [InlineData("10.1.2.3", "127.0.0.1, 198.51.100.1:4711, 10.9.9.9", "198.51.100.1")]
    [InlineData("::ffff:10.1.2.3", "2001:db8:1:2:3:4:5:6", "2001:db8:1:2::/64")]
    [InlineData("192.0.2.1", "198.51.100.1", "198.51.100.1")]
    [InlineData("10.1.2.3", "unknown", "10.1.2.3")]
    [InlineData("127.0.0.1", "198.51.100.1", "")]
    public void Only_trusted_proxies_may_name_the_client(string peer, string forwardedFor, string client)
    {
        AddressRange[] trusted = [new() { Cidr = "10.0.0.0/8" }, new() { Cidr = "192.0.2.1" }];

        Assert.Equal(client, ClientAddresses.Of(IPAddress.Parse(peer), forwardedFor, trusted));
    }

    [Fact]
    public void The_client_can_still_be_named_when_its_request_has_ended()
    {
        var context = new DefaultHttpContext { Connection = { RemoteIpAddress = IPAddress.Parse("192.0.2.7") } };
        var client = context.ClientLater(new());

        context.Uninitialize();

        Assert.Equal("192.0.2.7", client());
    }

    private static ReadOnlyMemory<byte> KeyNamed(string name) => name == Signature.KeyName ? Key : default;

    private static string Mutate(string text, Random random)
    {
        const string Letters = "AQgw059-_.=% é\0";
        var at = random.Next(text.Length);
        var letter = Letters[random.Next(Letters.Length)].ToString();
        return random.Next(4) switch
        {
            0 => text.Remove(at, 1).Insert(at, letter),
            1 => text.Insert(at, string.Concat(Enumerable.Repeat(letter, random.Next(1, 40)))),
            2 => text.Remove(at, 1),
            _ => text[..at],
        };
    }
}
