using System.CommandLine;
using System.Text.RegularExpressions;
using Rondo.Cli.Help;
using Rondo.Nodes.Interface.Access;

namespace Rondo.Cli.Sign;

internal static partial class SignCommand
{
    private const int MinKeyBytes = 16;

    private static readonly TimeSpan DefaultExpiry = TimeSpan.FromHours(1);

    public static Command Create()
    {
        var url = new Argument<string>("url") { Description = "A playback URL under /play or /vod." };
        var keyFile = new Option<FileInfo>("--key-file")
        {
            Required = true,
            HelpName = "file",
            Description = "Holds the value of one entry of the signing Secret.",
        };
        var keyName = new Option<string>("--key-name")
        {
            HelpName = "name",
            Description = "That entry's name. Left out: the file's name.",
        };
        var expires = DurationOption.Create("--expires", "For how long the URL can start a stream. Left out: 1h.");
        var id = new Option<string>("--id")
        {
            HelpName = "id",
            Description = "The object's status.id. Left out: the URL plays whatever object has the name.",
        };
        var command = new Command("sign", "Print a playback URL with an expiring signature.")
        {
            url, keyFile.AcceptExistingOnly(), keyName, expires, id,
        };
        command.SetAction(parsed =>
        {
            var file = parsed.GetRequiredValue(keyFile);
            var signature = new UrlSignature(parsed.GetValue(keyName) ?? file.Name,
                DateTimeOffset.UtcNow + (parsed.GetValue(expires) ?? DefaultExpiry));
            Console.WriteLine(Sign(parsed.GetRequiredValue(url), parsed.GetValue(id), signature, File.ReadAllBytes(file.FullName)));
        });
        return command.WithExamples(
            ("rondo sign https://tv.example.org/play/movie/master.m3u8 --key-file 2026-a --expires 10m",
                "Uses the Secret's entry 2026-a."));
    }

    private static string Sign(string url, string? id, UrlSignature signature, byte[] key)
    {
        if (key.AsSpan().TrimEnd("\r\n"u8).Length < MinKeyBytes)
        {
            throw new CommandException($"The key is shorter than {MinKeyBytes} bytes. Make one with `openssl rand -hex 32`.");
        }

        if (!KeyName().IsMatch(signature.KeyName))
        {
            throw new CommandException($"'{signature.KeyName}' cannot be the name of a Secret's entry. Give that name with --key-name.");
        }

        var match = PlaybackUrl().Match(url);
        if (!match.Success)
        {
            throw new CommandException("Give an unsigned URL that ends in /play/NAME/master.m3u8 or manifest.mpd, or the same under /vod.");
        }

        var separator = url.Contains('?') ? '&' : '?';
        return $"{url}{separator}{UrlSignature.Parameter}={signature.Write(match.Groups["name"].Value, id, key)}";
    }

    [GeneratedRegex("^[-._A-Za-z0-9]+$")]
    private static partial Regex KeyName();

    [GeneratedRegex(@"^[^?#]*/(play|vod)/(?<name>[^/?#]+)/(master\.m3u8|manifest\.mpd|open|prepare)(\?(?!(.*&)?sig=)[^#]*)?$")]
    private static partial Regex PlaybackUrl();
}
