/*
 * A message board in shared memory. Each line of input replaces the message that is there.
 *
 *     java Board.java $SECFS_ROOT/group/BOARD@1.0
 */

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;

public final class Board {
    /** The section holds one string of UTF-8, ended by a zero byte. */
    private static final int BOARD_SIZE = 4096;

    private static MappedByteBuffer attach(String section) throws IOException {
        // One open creates the section at its full size, or attaches to the one that exists.
        try (FileChannel channel = FileChannel.open(
                Path.of(section + ",size=" + BOARD_SIZE),
                Set.of(CREATE, READ, WRITE),
                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-rw----")))) {
            return channel.map(FileChannel.MapMode.READ_WRITE, 0, BOARD_SIZE);
        }
    }

    private static String read(MappedByteBuffer board) {
        int length = 0;
        while (length < BOARD_SIZE && board.get(length) != 0) {
            length++;
        }
        return UTF_8.decode(board.slice(0, length)).toString();
    }

    public static void main(String[] arguments) throws IOException {
        if (arguments.length != 1) {
            System.err.println("usage: java Board.java SECTION");
            System.exit(2);
        }
        MappedByteBuffer board = attach(arguments[0]);
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        PrintStream output = new PrintStream(System.out, true, UTF_8);

        for (String line = input.readLine(); line != null; line = input.readLine()) {
            String found = read(board);
            byte[] message = line.getBytes(UTF_8);
            int length = Math.min(message.length, BOARD_SIZE - 1);
            board.put(0, message, 0, length).put(length, (byte) 0);
            output.println("Java read \"" + found + "\" and wrote \"" + line + "\"");
        }
    }
}
