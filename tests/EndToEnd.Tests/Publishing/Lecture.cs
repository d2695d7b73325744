namespace Rondo.EndToEnd.Tests.Publishing;

/// <summary>A recording of 90 s with two sounds, subtitles and two chapters. It is red for 30 s, then green, then blue.</summary>
internal static class Lecture
{
    public const int Seconds = 90;

    public static async Task<string> MakeAsync()
    {
        const string cues = "1\n00:00:00,000 --> 00:01:30,000\nGood morning\n";
        const string chapters = ";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1\nSTART=0\nEND=30\ntitle=Вступление\n"
            + "[CHAPTER]\nTIMEBASE=1/1\nSTART=30\nEND=90\ntitle=Proof & more\n";
        static string Inline(string text) => $"data:text/plain;base64,{Convert.ToBase64String(System.Text.Encoding.UTF8.GetBytes(text))}";

        return await Clips.GenerateAsync(
            "mkv",
            "-f lavfi -i color=red:s=320x180:r=10,drawbox=c=green:t=fill:enable=gte(t\\,30),drawbox=c=blue:t=fill:enable=gte(t\\,60) "
            + $"-f lavfi -i sine=r=22050 -f srt -i {Inline(cues)} -f ffmetadata -i {Inline(chapters)} -t {Seconds} "
            + "-map 0 -map 1 -map 1 -map 2 -map_chapters 3 -metadata:s:a:0 language=eng -metadata:s:a:1 language=deu "
            + "-metadata:s:s language=eng -c:a aac -b:a 16k -c:s srt -c:v libx264 -preset ultrafast -bf 2 -g 20 -pix_fmt yuv420p "
            + "-b:v 300k -minrate 300k -maxrate 300k -bufsize 300k -x264-params nal-hrd=cbr");
    }
}
