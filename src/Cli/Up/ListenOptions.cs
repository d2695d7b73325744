using System.CommandLine;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using Rondo.Sidecar.Hosting;

namespace Rondo.Cli.Up;

/// <summary>The options with which <c>rondo up</c> serves other machines.</summary>
internal sealed class ListenOptions
{
    private readonly Option<string> _viewers = new("--listen")
    {
        HelpName = "ip:port",
        Description = "Also serve viewers at this address, such as 0.0.0.0:443.",
    };

    private readonly Option<string> _admin = new("--admin-listen")
    {
        HelpName = "ip:port",
        Description = "Also serve the console and the API at this address, to callers with a token.",
    };

    private readonly Option<string> _live = new("--live-listen")
    {
        HelpName = "ip:port",
        Description = "Take live feeds over HTTP here, and RTMP and SRT on the next port. Left out: loopback, two above --port.",
    };

    private readonly Option<string> _certificate = new("--tls-cert")
    {
        HelpName = "file",
        Description = "A PEM certificate with its chain, which makes those HTTPS. It is read again when it changes.",
    };

    private readonly Option<string> _key = new("--tls-key") { HelpName = "file", Description = "Its key, if that is in another file." };

    public ListenOptions(Command command)
    {
        foreach (var option in new[] { _viewers, _admin, _live, _certificate, _key })
        {
            command.Add(option);
        }
    }

    /// <exception cref="CommandException">An address or the certificate cannot be used.</exception>
    public UpSettings ApplyTo(UpSettings settings, ParseResult parsed)
    {
        settings = settings with
        {
            Listen = AddressIn(parsed, _viewers),
            AdminListen = AddressIn(parsed, _admin),
            LiveListen = AddressIn(parsed, _live),
        };
        if (settings.LiveListen?.Port > UpCommand.MaxPort)
        {
            throw new CommandException($"{_live.Name} needs the next port too, so its own can be at most {UpCommand.MaxPort}.");
        }

        if (settings.Listen?.Port == settings.Port + 1 || settings.AdminListen?.Port == (settings.Listen?.Port ?? settings.Port))
        {
            throw new CommandException($"Viewers and the console cannot share a port. On loopback the console has {settings.Port + 1}.");
        }

        var certificate = parsed.GetValue(_certificate);
        if ((certificate ?? parsed.GetValue(_key)) is not null
            && (certificate is null || (settings.Listen ?? settings.AdminListen ?? settings.LiveListen) is null))
        {
            throw new CommandException("--tls-key goes with --tls-cert, and that with --listen, --admin-listen or --live-listen.");
        }

        try
        {
            var files = certificate is null
                ? null
                : new CertificateFiles(Path.GetFullPath(certificate), Path.GetFullPath(parsed.GetValue(_key) ?? certificate));
            files?.Current();
            return settings with { Certificate = files };
        }
        catch (CryptographicException error)
        {
            throw new CommandException(error.Message);
        }
    }

    private static IPEndPoint? AddressIn(ParseResult parsed, Option<string> option)
    {
        if (parsed.GetValue(option) is not { } text)
        {
            return null;
        }

        if (!IPEndPoint.TryParse(text, out var address) || address.Port == 0)
        {
            throw new CommandException($"{option.Name} must be an IP address and a port, such as 0.0.0.0:443 or [::]:443.");
        }

        try
        {
            using var trial = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            trial.Bind(address);
            return address;
        }
        catch (SocketException error)
        {
            throw new CommandException($"{option.Name} {text} cannot be opened: {error.Message}.");
        }
    }
}
